package dev.levee.core.net;

/** A host and a port. Port 0 lets the system choose one. */
public record Endpoint(String host, int port) {
  /**
   * Reads {@code host:port}, {@code [v6]:port}, {@code :port} or {@code port}.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  public static Endpoint parse(String text) {
    int colon = text.lastIndexOf(':');
    String host = colon <= 0 ? "0.0.0.0" : text.substring(0, colon).strip();
    String port = text.substring(colon + 1).strip();
    if (!port.matches("[0-9]{1,5}")
        || Integer.parseInt(port) > 65535
        || !host.matches("[\\w.-]+|\\[[\\w:.%]+]")) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a host and port; write it like 0.0.0.0:8080 or [::]:8080");
    }
    return new Endpoint(host.replace("[", "").replace("]", ""), Integer.parseInt(port));
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
