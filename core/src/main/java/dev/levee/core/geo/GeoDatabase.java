package dev.levee.core.geo;

import dev.levee.core.net.Address;

/** The content of one file of {@code clients.geo}. It is safe on any thread and does no I/O. */
public interface GeoDatabase {
  Place find(Address address);
}
