package dev.levee.core.match;

import dev.levee.core.geo.GeoReader;
import dev.levee.core.geo.Place;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressList;
import dev.levee.core.net.AddressListReader;
import dev.levee.core.yaml.Node;
import java.util.function.Predicate;

/** Reads the tests on the client's address: {@code ip}, {@code country} and {@code asn}. */
final class AddressTests {
  private AddressTests() {}

  static Predicate<RequestAttributes> ip(Node node) {
    AddressList list = AddressListReader.read(node);
    return attributes -> list.contains(attributes.client().address());
  }

  static Predicate<RequestAttributes> place(Place.Part part, Node node) {
    Predicate<Address> test = GeoReader.of(node).condition(part, node);
    return attributes -> test.test(attributes.client().address());
  }
}
