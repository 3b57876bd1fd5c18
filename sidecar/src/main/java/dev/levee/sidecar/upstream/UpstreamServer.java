package dev.levee.sidecar.upstream;

import dev.levee.core.net.Endpoint;
import dev.levee.core.overload.LoadShedder;
import dev.levee.core.upstream.Balancer;
import dev.levee.core.upstream.ServerHealth;
import io.vertx.core.net.SocketAddress;
import java.net.URI;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** One address of the app, and what is known of it. It lasts for as long as it stays listed. */
public final class UpstreamServer implements Balancer.Candidate {
  /**
   * What makes two servers the same.
   *
   * @param address one that the URL's host resolved to; null if it is no name, or has not resolved
   */
  record Location(URI url, @Nullable String address) {
    Endpoint endpoint() {
      Endpoint named = endpointOf(url);
      return address == null ? named : new Endpoint(address, named.port());
    }
  }

  final LongAdder requests = new LongAdder();
  final LongAdder failures = new LongAdder();

  private final LongAdder active = new LongAdder();
  private final ServerHealth health = new ServerHealth();
  private final Location location;
  private final Endpoint named;
  private final String name;
  private final boolean tls;
  private volatile int weight = 1;
  private volatile @Nullable LoadShedder shedder;
  private volatile boolean retired;

  UpstreamServer(Location location) {
    this.location = location;
    this.named = endpointOf(location.url());
    this.name = location.endpoint().toString();
    this.tls = isTls(location.url());
  }

  private static boolean isTls(URI url) {
    return "https".equalsIgnoreCase(url.getScheme());
  }

  static Endpoint endpointOf(URI url) {
    // URI.getHost() is null for a name with an underscore, which Compose services may have.
    String authority = url.getRawAuthority();
    boolean hasPort = authority.lastIndexOf(':') > authority.lastIndexOf(']');
    return Endpoint.parse(hasPort ? authority : authority + (isTls(url) ? ":443" : ":80"));
  }

  /** The host as the config gives it, which the server's certificate must name. */
  public String host() {
    return named.host();
  }

  public int port() {
    return named.port();
  }

  public boolean tls() {
    return tls;
  }

  /** The {@code Host} for a request that names none. */
  public String authority() {
    return location.url().getRawAuthority();
  }

  /** Where to connect. */
  public SocketAddress socketAddress() {
    return SocketAddress.inetSocketAddress(port(), location.endpoint().host());
  }

  /** Null unless {@code overload} is on. */
  public @Nullable LoadShedder shedder() {
    return shedder;
  }

  /** Whether it has left the list. Its requests finish, and its connections are not kept. */
  public boolean isRetired() {
    return retired;
  }

  public void onChosen() {
    active.increment();
  }

  public void onDone() {
    active.decrement();
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public int weight() {
    return weight;
  }

  @Override
  public ServerHealth health() {
    return health;
  }

  @Override
  public int active() {
    return active.intValue();
  }

  @Override
  public double fullness() {
    LoadShedder current = shedder;
    return current == null ? 0 : current.fullness();
  }

  Location location() {
    return location;
  }

  void setWeight(int value) {
    weight = value;
  }

  /** Requests that wait for the shedder before choose their server again. */
  void setShedder(@Nullable LoadShedder next) {
    LoadShedder before = shedder;
    shedder = next;
    if (before != null) {
      before.evict();
    }
  }

  void retire() {
    retired = true;
    setShedder(null);
  }
}
