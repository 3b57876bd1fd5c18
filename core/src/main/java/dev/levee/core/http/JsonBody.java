package dev.levee.core.http;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a body, or the start of one, says when it is read as JSON. */
final class JsonBody {
  private static final JsonFactory JSON =
      JsonFactory.builder().disable(JsonFactory.Feature.INTERN_FIELD_NAMES).build();

  private final List<String> values = new ArrayList<>();
  private int calls;
  private boolean wellFormed = true;
  private boolean namesObject;

  /** Reads as far as the bytes are JSON. Arrays are looked through. */
  JsonBody(byte[] bytes, String name) {
    try (JsonParser parser = JSON.createParser(bytes)) {
      while (parser.nextToken() != null) {
        readValue(parser, name, true);
      }
    } catch (IOException e) {
      wellFormed = false;
    }
  }

  List<String> values() {
    return values;
  }

  /** How many objects it has that no other object holds. */
  int calls() {
    return calls;
  }

  boolean wellFormed() {
    return wellFormed;
  }

  /** Whether the field holds an object, which an app might take for a query. */
  boolean namesObject() {
    return namesObject;
  }

  /** What is left of a dotted name inside this key, or null if the name leads elsewhere. */
  static @Nullable String restAfter(String key, String rest) {
    int length = key.length();
    return length > 0
            && rest.regionMatches(true, 0, key, 0, length)
            && (rest.length() == length || rest.charAt(length) == '.')
        ? rest.substring(Math.min(length + 1, rest.length()))
        : null;
  }

  private void readValue(JsonParser parser, String rest, boolean outermost) throws IOException {
    if (parser.currentToken() == JsonToken.START_ARRAY) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        readValue(parser, rest, outermost);
      }
    } else if (parser.currentToken() == JsonToken.START_OBJECT) {
      calls += outermost ? 1 : 0;
      namesObject |= rest.isEmpty();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String inner = restAfter(parser.currentName(), rest);
        parser.nextToken();
        if (inner != null) {
          readValue(parser, inner, false);
        } else {
          parser.skipChildren();
        }
      }
    } else if (rest.isEmpty() && parser.currentToken() != JsonToken.VALUE_NULL) {
      values.add(parser.getText());
    }
  }
}
