package dev.levee.cli.openapi;

import dev.levee.core.yaml.Encodings;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * An OpenAPI document in YAML or JSON. Its methods throw {@link IllegalArgumentException} with a
 * message for the user.
 */
final class SpecDocument {
  private final String text;
  private final boolean json;
  private final boolean crlf;
  private final SourceNode root;

  SpecDocument(byte[] content) {
    String written = new String(content, Encodings.detect(content));
    String decoded = Encodings.decode(content);
    if (!decodes(content)) {
      throw new IllegalArgumentException("it is in a legacy code page; save it as UTF-8");
    }
    text = decoded.endsWith("\n") ? decoded : decoded + "\n";
    crlf = written.contains("\r\n");
    json = text.matches("(?s)\\s*+\\{\\s*+\".*");
    root = parse(text);
    checkVersion();
  }

  private static boolean decodes(byte[] content) {
    try {
      Encodings.detect(content).newDecoder().decode(ByteBuffer.wrap(content));
      return true;
    } catch (CharacterCodingException e) {
      return false;
    }
  }

  private SourceNode parse(String source) {
    return json ? JsonSource.parse(source) : YamlSource.parse(source);
  }

  private void checkVersion() {
    Map<?, ?> top = root.value instanceof Map<?, ?> map ? map : Map.of();
    if (top.containsKey("swagger")) {
      throw new IllegalArgumentException("it is Swagger 2.0; convert it to OpenAPI 3.0 or 3.1");
    }
    String version = SpecTree.text(top.get("openapi"));
    if (version == null) {
      throw new IllegalArgumentException("it has no 'openapi' key, so it is no OpenAPI document");
    }
    if (!version.matches("3\\.[01](\\..*)?")) {
      throw new IllegalArgumentException("it is OpenAPI " + version + "; give 3.0 or 3.1");
    }
  }

  /** A copy that may be changed. Each alias has become a copy of its own. */
  Map<String, Object> value() {
    return SpecTree.asMap(copy(root.value));
  }

  private static Object copy(Object value) {
    if (value instanceof Map<?, ?> map) {
      Map<Object, Object> copy = new LinkedHashMap<>();
      map.forEach((key, member) -> copy.put(key, copy(member)));
      return copy;
    } else if (value instanceof List<?> list) {
      List<Object> copy = new ArrayList<>();
      list.forEach(item -> copy.add(copy(item)));
      return copy;
    }
    return value;
  }

  /** The text with this value. It is read again, so that an edit can never damage it unnoticed. */
  String with(Map<String, Object> value) {
    String edited = TextPatch.apply(text, root, value);
    if (!reads(edited, value)) {
      throw new IllegalArgumentException(
          "its layout cannot be edited safely; convert it to JSON, or run it through a formatter");
    }
    return crlf ? edited.replace("\n", "\r\n") : edited;
  }

  private boolean reads(String edited, Map<String, Object> value) {
    try {
      return parse(edited).value.equals(value);
    } catch (IllegalArgumentException broken) {
      return false;
    }
  }
}
