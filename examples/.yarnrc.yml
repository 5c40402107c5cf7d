enableTelemetry: false
