package dev.levee.cli.openapi;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/** Reads JSON with the position of each value. */
final class JsonSource {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder().maxNestingDepth(SourceNode.MAX_DEPTH).build())
          .build();

  private JsonSource() {}

  /** Throws {@link IllegalArgumentException} with a message for the user. */
  static SourceNode parse(String text) {
    try (JsonParser parser = JSON.createParser(text.toCharArray())) {
      parser.nextToken();
      SourceNode root = node(parser);
      if (parser.nextToken() != null) {
        throw new IllegalArgumentException("it holds several JSON values; give one at a time");
      }
      return root;
    } catch (JsonProcessingException e) {
      String where = e.getLocation() == null ? "it" : "line " + e.getLocation().getLineNr();
      throw new IllegalArgumentException(
          where + " is not valid JSON: " + e.getOriginalMessage(), e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static SourceNode node(JsonParser parser) throws IOException {
    int start = start(parser);
    if (parser.currentToken() == JsonToken.START_OBJECT) {
      List<SourceNode.Entry> entries = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_OBJECT) {
        String key = parser.currentName();
        int keyStart = start(parser);
        parser.nextToken();
        entries.add(new SourceNode.Entry(key, keyStart, false, node(parser)));
      }
      return SourceNode.map(entries, start, start(parser) + 1, true);
    }
    if (parser.currentToken() == JsonToken.START_ARRAY) {
      List<SourceNode> items = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        items.add(node(parser));
      }
      return SourceNode.list(items, start, start(parser) + 1, true);
    }
    String text = parser.getText();
    return parser.currentToken() == JsonToken.VALUE_STRING
        ? SourceNode.scalar(text, start, (int) parser.currentLocation().getCharOffset())
        : SourceNode.scalar(new SourceNode.Literal(text), start, start + text.length());
  }

  private static int start(JsonParser parser) {
    return (int) parser.currentTokenLocation().getCharOffset();
  }
}
