/**
 * The spawner's own code: `perl -e <program> <1 if each command leads a session> <Yarn's pid>`. Descriptor 3 leads to Yarn.
 *
 * For each byte that Yarn sends, it forks a *spare*: a child that waits for a request on a pipe of its own. So Yarn knows
 * a command's pid without waiting for a fork. A request is a length, then fields that each end with NUL.
 *
 * It answers with lines:
 * - `spare <pid> <descriptor of that pipe>`
 * - `failed <pid> <errno>` if the program couldn't be run
 * - `ended <pid> <wait status>`
 */
export const PROGRAM = String.raw`
  use POSIX ();
  my ($detached, $yarnPid) = @ARGV;
  open(my $yarn, '+<&=', 3);

  # Both sides open each other's pipes through /proc.
  exit unless readlink('/proc/self') == $$ && -e "/proc/$yarnPid/fd/0";

  # A Ctrl-C is for the commands. This process has to stay, to report their end.
  my $signals = POSIX::SigSet->new(POSIX::SIGINT, POSIX::SIGTERM, POSIX::SIGHUP, POSIX::SIGQUIT);
  POSIX::sigprocmask(POSIX::SIG_BLOCK, $signals);
  $SIG{CHLD} = sub {};

  # The writing end of each child's pipe. When this process ends they close, and so the spares end too.
  my %pipes;

  sub take {
    my ($requests, $count, $data) = (@_, '');
    sysread($requests, $data, $count - length $data, length $data) or POSIX::_exit(0) while length $data < $count;
    return $data;
  }

  sub serve {
    my $requests = shift;

    POSIX::close(fileno $_) for values %pipes;
    POSIX::setsid() if $detached;
    POSIX::sigprocmask(POSIX::SIG_UNBLOCK, $signals);
    syswrite $yarn, "spare $$ " . fileno($requests) . "\n";

    my ($cwd, $stdout, $stderr, $count, @fields) = split /\0/, take($requests, unpack 'N', take($requests, 4)), -1;

    pop @fields;
    my @argv = splice @fields, 0, $count;
    %ENV = @fields;

    open(STDOUT, '>', $stdout) && open(STDERR, '>', $stderr) && chdir($cwd) && exec {$argv[0]} @argv;
    syswrite $yarn, "failed $$ " . ($! + 0) . "\n";
    POSIX::_exit(127);
  }

  while (1) {
    while ((my $pid = waitpid(-1, POSIX::WNOHANG)) > 0) {
      syswrite $yarn, "ended $pid $?\n";
      delete $pipes{$pid};
    }

    # The end of a child interrupts the wait. The timeout is for one that ends just before it.
    vec(my $readable = '', fileno $yarn, 1) = 1;
    next if select($readable, undef, undef, 0.02) < 1;

    sysread($yarn, my $byte, 1) or exit;
    pipe(my $requests, my $writer) or exit;

    my $pid = fork // exit;
    $pipes{$pid} = $writer;
    serve($requests) if $pid == 0;
  }
`;
