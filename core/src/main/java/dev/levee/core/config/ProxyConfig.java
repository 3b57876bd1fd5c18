package dev.levee.core.config;

import dev.levee.core.net.AddressListReader;
import dev.levee.core.net.AddressRange;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How the sidecar carries traffic: its timeouts, caps and threads. docs/proxy.md explains each.
 *
 * @param proxyProtocolFrom who may send a PROXY header; null if everyone must
 * @param warmUpMillis how long to run the request path before readiness; 0 for not at all
 * @param drainDelayMillis how long to keep accepting after readiness has failed
 * @param eventLoops 0 for one a processor, up to four
 */
public record ProxyConfig(
    long connectTimeoutMillis,
    long responseTimeoutMillis,
    long headerTimeoutMillis,
    long bodyTimeoutMillis,
    long idleTimeoutMillis,
    long streamTimeoutMillis,
    long upstreamIdleTimeoutMillis,
    int maxConnections,
    int maxUpstreamConnections,
    int maxWaiting,
    int maxHeaderBytes,
    boolean proxyProtocol,
    @Nullable List<AddressRange> proxyProtocolFrom,
    UpstreamProtocol upstreamProtocol,
    @Nullable Path upstreamCa,
    long warmUpMillis,
    long drainDelayMillis,
    long drainTimeoutMillis,
    int eventLoops,
    Transport transport) {

  private static final int MAX_DEFAULT_LOOPS = 4;

  /** What the app speaks. */
  public enum UpstreamProtocol {
    /** HTTP/2 for gRPC calls, and HTTP/1.1 for the rest. */
    AUTO,
    HTTP1,
    HTTP2
  }

  /** How sockets are polled. */
  public enum Transport {
    /** The first of the others that works here. */
    AUTO,
    IO_URING,
    EPOLL,
    NIO
  }

  public static ProxyConfig read(Node node) {
    Section section =
        node.section(
            "connect_timeout",
            "response_timeout",
            "header_timeout",
            "body_timeout",
            "idle_timeout",
            "stream_timeout",
            "upstream_idle_timeout",
            "max_connections",
            "max_upstream_connections",
            "max_waiting",
            "max_header_size",
            "proxy_protocol",
            "proxy_protocol_from",
            "upstream_protocol",
            "upstream_ca",
            "warm_up",
            "drain_delay",
            "drain_timeout",
            "event_loops",
            "transport");
    List<AddressRange> senders = section.optional("proxy_protocol_from", AddressListReader::ranges);
    boolean proxyProtocol = section.get("proxy_protocol", Node::flag, senders != null);
    if (senders != null && !proxyProtocol) {
      section
          .node("proxy_protocol_from")
          .warn("proxy_protocol is false, so this list is ignored; remove one of the two");
    }
    return new ProxyConfig(
        section.get("connect_timeout", Node::millis, 5 * Units.SECOND),
        section.get("response_timeout", Node::millis, Units.MINUTE),
        section.get("header_timeout", Node::millis, 10 * Units.SECOND),
        section.get("body_timeout", Node::millis, Units.MINUTE),
        section.get("idle_timeout", Node::millis, 75 * Units.SECOND),
        section.get("stream_timeout", Node::millis, Units.HOUR),
        section.get("upstream_idle_timeout", Node::millis, Units.SECOND),
        section.get("max_connections", value -> value.integer(1, 1_000_000), 10_000),
        section.get("max_upstream_connections", value -> value.integer(1, 1_000_000), 10_000),
        section.get("max_waiting", value -> value.integer(0, 1_000_000), 1024),
        section.get("max_header_size", ProxyConfig::headerBytes, 40 * 1024),
        proxyProtocol,
        senders,
        section.get(
            "upstream_protocol",
            value -> value.choice(UpstreamProtocol.class),
            UpstreamProtocol.AUTO),
        section.optional("upstream_ca", Node::file),
        section.get("warm_up", ProxyConfig::warmUpMillis, 6 * Units.SECOND),
        section.get("drain_delay", value -> value.parse(Units::millis), 0L),
        section.get("drain_timeout", Node::millis, 25 * Units.SECOND),
        section.get("event_loops", ProxyConfig::eventLoops, 0),
        section.get("transport", value -> value.choice(Transport.class), Transport.AUTO));
  }

  /** The number of event loops to run on a machine with so many processors. */
  public int loops(int processors) {
    return eventLoops > 0 ? eventLoops : Math.min(processors, MAX_DEFAULT_LOOPS);
  }

  private static int headerBytes(Node node) {
    int bytes = node.parse(Units::bytes);
    if (bytes < 1024 || bytes > 1024 * 1024) {
      throw node.mistake("'" + node.text() + "' is out of range; give a size from 1KB to 1MB");
    }
    return bytes;
  }

  private static long warmUpMillis(Node node) {
    long millis = node.parse(Units::millis);
    if (millis > 30 * Units.SECOND) {
      throw node.mistake("'" + node.text() + "' is too long; give up to 30s, or 0 for no warm-up");
    }
    return millis;
  }

  private static int eventLoops(Node node) {
    return node.text().equalsIgnoreCase("auto") ? 0 : node.integer(1, 256);
  }
}
