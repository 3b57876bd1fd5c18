package dev.levee.core.classify;

import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import dev.levee.core.yaml.BuiltIn;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A well-known CDN. Nobody can forge its addresses, and blocking one would block everyone behind
 * it.
 *
 * @param lists the URLs at which it publishes its edges
 */
public record Cdn(String name, List<String> lists, AddressSet ranges) {
  private static final List<Cdn> KNOWN = BuiltIn.read(Cdn.class, "cdn-ranges.yaml", Cdn::readAll);

  /** The edges of all of them. */
  public static final AddressSet EDGES =
      new AddressSet(KNOWN.stream().flatMap(cdn -> cdn.ranges().ranges().stream()).toList());

  /** The line for the {@code clients} section that trusts its edges. */
  String trust() {
    return "trusted_proxies: " + lists;
  }

  public static @Nullable Cdn at(Address address) {
    return EDGES.contains(address)
        ? KNOWN.stream().filter(cdn -> cdn.ranges().contains(address)).findAny().orElse(null)
        : null;
  }

  private static List<Cdn> readAll(Node root) {
    return root.entries().entrySet().stream()
        .map(entry -> read(entry.getKey(), entry.getValue()))
        .toList();
  }

  private static Cdn read(String name, Node node) {
    Section section = node.section("lists", "ranges");
    return new Cdn(
        name,
        section.each("lists", Node::text),
        AddressSet.of(section.each("ranges", Node::text).toArray(String[]::new)));
  }
}
