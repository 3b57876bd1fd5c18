package dev.levee.runtime;

import dev.levee.core.config.UpstreamConfig;
import java.net.URI;
import picocli.CommandLine;

/** Reads {@code --upstream} as the config's {@code upstream} is read. */
public final class UpstreamConverter implements CommandLine.ITypeConverter<URI> {
  @Override
  public URI convert(String text) throws Exception {
    return Commands.converter(UpstreamConfig::url).convert(text);
  }
}
