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

volumes:
  market:
  data:
