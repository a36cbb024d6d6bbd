#!/bin/sh
# Writes into a directory, the first time only, all that the compose file's cluster needs:
# a market in two units, its keys, and NATS's configuration with passwords drawn at random.
set -eu
cd "$1"
test -e nats-url && exit
umask 077

outcry init .
sed -i 's/^symbol = "ACME"$/&\nunit = 2/' market.toml

draw() { python -c 'import secrets; print("p" + secrets.token_hex(20))'; }
clients=$(draw)
peers=$(draw)

cat > nats.conf <<END
server_name: \$NAME
listen: \$CLIENTS
authorization { user: outcry, password: "$clients" }
jetstream {
  store_dir: \$STORE
  sync_interval: always  # without this, a write is acknowledged before it is on disk
}
cluster {
  name: outcry
  listen: \$PEERS
  authorization { user: peer, password: "$peers" }
  routes: [
    "nats://peer:$peers@nats-1:6222"
    "nats://peer:$peers@nats-2:6222"
    "nats://peer:$peers@nats-3:6222"
  ]
}
END
echo "nats://outcry:$clients@nats-1:4222,nats-2:4222,nats-3:4222" > nats-url
