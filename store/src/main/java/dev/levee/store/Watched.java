package dev.levee.store;

/** The purpose of a link whose troubles are an outage. */
class Watched implements Link.Purpose {
  private final Health health;

  Watched(Health health) {
    this.health = health;
  }

  @Override
  public void up(Link link) {
    health.up(link);
    health.inspect(link);
  }

  @Override
  public void down(Link link, String cause) {
    health.down(link, link.server().toString(), cause);
  }
}
