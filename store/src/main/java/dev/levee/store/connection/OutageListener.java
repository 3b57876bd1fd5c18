package dev.levee.store.connection;

/** Reports a connection's failures as a Redis outage. */
public class OutageListener implements PipelinedConnection.Purpose {
  private final Health health;

  public OutageListener(Health health) {
    this.health = health;
  }

  @Override
  public void up(PipelinedConnection link) {
    health.up(link);
    health.inspect(link);
  }

  @Override
  public void stillUp(PipelinedConnection link) {
    health.inspect(link);
  }

  @Override
  public void down(PipelinedConnection link, String cause) {
    health.down(link, link.server().toString(), cause);
  }
}
