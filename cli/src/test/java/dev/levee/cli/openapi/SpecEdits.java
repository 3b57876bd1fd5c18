package dev.levee.cli.openapi;

import dev.levee.core.config.Config;
import java.util.Map;

/** Opens the steps of {@code levee openapi} to tests and to the fuzzer. */
public final class SpecEdits {
  private SpecEdits() {}

  /** Throws {@link IllegalArgumentException} for a document that the command would refuse. */
  public static String annotate(byte[] spec, Config config) {
    SpecDocument document = new SpecDocument(spec);
    Map<String, Object> value = document.value();
    SpecAnnotator.annotate(value, config, null);
    return document.with(value);
  }
}
