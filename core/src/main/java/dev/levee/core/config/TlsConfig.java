package dev.levee.core.config;

import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.nio.file.Path;

/**
 * TLS on the traffic port. The files are not opened here, so a config can be checked away from the
 * machine that holds them.
 *
 * @param cert a PEM certificate, followed by its chain
 * @param key its PEM private key, unencrypted
 */
public record TlsConfig(Path cert, Path key) {
  public static TlsConfig read(Node node) {
    Section section = node.section("cert", "key");
    return new TlsConfig(section.required("cert", Node::file), section.required("key", Node::file));
  }
}
