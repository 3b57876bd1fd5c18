package dev.levee.cli.deploy;

import dev.levee.fixture.Caller;
import dev.levee.fixture.Ports;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Stands in for a container network: each {@code host:port} in it becomes a free port on loopback.
 */
final class Network {
  private static final Pattern ADDRESS =
      Pattern.compile("(?<![\\w.-])([a-z][\\w-]*|0\\.0\\.0\\.0|127\\.0\\.0\\.1):(\\d{4})\\b");

  private final Map<String, Integer> ports = new HashMap<>();

  int port(String host, int port) {
    return ports.computeIfAbsent(host + ":" + port, unused -> Ports.free());
  }

  Caller caller(String host, int port) {
    return Caller.of(port(host, port));
  }

  /** Rewrites the addresses in a text, as they are meant on the host {@code self}. */
  String translate(String self, String text) {
    return ADDRESS
        .matcher(text)
        .replaceAll(
            address -> {
              String host = Character.isDigit(address.group().charAt(0)) ? self : address.group(1);
              return "127.0.0.1:" + port(host, Integer.parseInt(address.group(2)));
            });
  }
}
