package dev.levee.core.overload;

/** One request's claim on a server's capacity. Its state belongs to the {@link LoadShedder}. */
public final class Permit {
  /**
   * Hears how a wait ends. It is called once, on any thread, with the shedder locked, so it must
   * only hand the news to the request's own thread.
   */
  public interface Listener {
    void admitted();

    void shed(long retryAfterMillis);

    /** The server is out of service, so the request should try another. */
    void evicted();
  }

  final Priority priority;
  final String client;
  final int route;
  final Listener listener;

  long arrivedMillis;
  long sentNanos;
  int concurrency;
  boolean admitted;
  boolean ended;

  /**
   * @param route from {@link Routes#of}
   */
  public Permit(Priority priority, String client, int route, Listener listener) {
    this.priority = priority;
    this.client = client;
    this.route = route;
    this.listener = listener;
  }
}
