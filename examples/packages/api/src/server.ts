import {createServer} from 'node:http';
import {slugify} from 'slug';

const port = Number(process.env.API_PORT ?? 4000);

const server = createServer((request, response) => {
  const url = new URL(request.url ?? '/', 'http://localhost');
  const title = url.pathname === '/slug' ? url.searchParams.get('title') : null;

  response.writeHead(title === null ? 404 : 200, {'content-type': 'application/json'});
  response.end(JSON.stringify(title === null ? {error: 'Try /slug?title=Hello'} : {slug: slugify(title)}));

  console.log(`${request.method} ${request.url} ${response.statusCode}`);
});

server.listen(port, '127.0.0.1', () => console.log(`Listening on port ${port}`));
