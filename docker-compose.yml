name: outcry

x-client: &client
  build: .
  restart: unless-stopped
  depends_on:
    exchange:
      condition: service_healthy
  environment:
    OUTCRY_URL: ws://exchange:8750/v1/ws
  volumes:
    - market:/market:ro
  healthcheck:
    disable: true  # the image's check is for the exchange

x-nats: &nats
  image: nats:2.15-alpine
  profiles: [cluster]
  command: ["nats-server", "-c", "/market/nats.conf"]
  restart: unless-stopped
  depends_on:
    cluster-init:
      condition: service_completed_successfully

x-nats-environment: &nats-environment
  CLIENTS: 0.0.0.0:4222
  PEERS: 0.0.0.0:6222
  STORE: /data

x-node: &node
  build: .
  profiles: [cluster]
  # The URL holds the password, so it goes by the environment and not on the command line.
  entrypoint: ["sh", "-c", 'OUTCRY_NATS=$$(cat /market/nats-url) exec outcry "$$@"', "outcry"]
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on: [nats-1, nats-2, nats-3]
  volumes:
    - cluster-market:/market:ro

x-unit-1: &unit-1
  <<: *node
  command: ["engine", "/market/market.toml", "--unit", "1", "--host", "0.0.0.0", "--port", "8750"]

x-unit-2: &unit-2
  <<: *node
  command: ["engine", "/market/market.toml", "--unit", "2", "--host", "0.0.0.0", "--port", "8750"]

x-gateway: &gateway
  <<: *node
  command: ["gateway", "/market/market.toml", "--host", "0.0.0.0", "--port", "8750"]
  depends_on: [unit-1a, unit-1b, unit-2a, unit-2b]

services:
  # Writes a market file and keys into the volume, the first time only.
  init:
    build: .
    command: ["sh", "-c", "test -e /market/market.toml || outcry init /market"]
    volumes:
      - market:/market
    healthcheck:
      disable: true

  exchange:
    build: .
    command: ["outcry", "serve", "/market/market.toml", "--data", "/data", "--host", "0.0.0.0", "--port", "8750"]
    restart: unless-stopped
    stop_grace_period: 30s
    depends_on:
      init:
        condition: service_completed_successfully
    ports:
      - "127.0.0.1:8750:8750"
    volumes:
      - market:/market:ro
      - data:/data

  away:
    <<: *client
    command: ["outcry", "away", "--keys", "/market/keys", "--market", "/market/market.toml"]

  makers:
    <<: *client
    command: ["outcry", "bot", "maker", "--keys", "/market/keys", "--market", "/market/market.toml"]

  brokers:
    <<: *client
    command: ["outcry", "bot", "broker", "--keys", "/market/keys", "--market", "/market/market.toml"]

  # The cluster: docker compose --profile cluster up gateway-a gateway-b
  cluster-init:
    build: .
    profiles: [cluster]
    command: ["sh", "/cluster-init.sh", "/market"]
    volumes:
      - cluster-market:/market
      - ./docker/cluster-init.sh:/cluster-init.sh:ro
    healthcheck:
      disable: true

  nats-1:
    <<: *nats
    environment: {<<: *nats-environment, NAME: nats-1}
    volumes: ["cluster-market:/market:ro", "nats-1:/data"]

  nats-2:
    <<: *nats
    environment: {<<: *nats-environment, NAME: nats-2}
    volumes: ["cluster-market:/market:ro", "nats-2:/data"]

  nats-3:
    <<: *nats
    environment: {<<: *nats-environment, NAME: nats-3}
    volumes: ["cluster-market:/market:ro", "nats-3:/data"]

  unit-1a: *unit-1
  unit-1b: *unit-1
  unit-2a: *unit-2
  unit-2b: *unit-2

  gateway-a:
    <<: *gateway
    ports: ["127.0.0.1:8751:8750"]

  gateway-b:
    <<: *gateway
    ports: ["127.0.0.1:8752:8750"]

volumes:
  market:
  data:
  cluster-market:
  nats-1:
  nats-2:
  nats-3:
