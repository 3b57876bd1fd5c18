package dev.levee.core.config;

import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A token for the detector's API.
 *
 * @param name is recorded with each action that the token's holder takes
 */
public record ApiToken(String name, String token, Role role) {
  /** The name of {@code detector.token}, which is an operator's. */
  public static final String DEFAULT_NAME = "default";

  /** What a token's holder may do. */
  public enum Role {
    /** May only read. */
    VIEWER,
    OPERATOR
  }

  /**
   * Reads {@code detector.tokens}. An entry whose variable is not set is left out with a warning,
   * because sidecars read the same file and need no token.
   *
   * @param unnamed the value of {@code detector.token}
   */
  static List<ApiToken> readAll(Node list, @Nullable String unnamed) {
    List<ApiToken> tokens = new ArrayList<>();
    Set<String> names = new HashSet<>();
    Map<String, String> owners = new HashMap<>();
    if (unnamed != null) {
      owners.put(unnamed.strip(), "detector.token");
    }
    for (Node item : list.items()) {
      item.attempt(
          entry -> {
            ApiToken token = read(entry, names);
            if (token != null) {
              String owner = owners.putIfAbsent(token.token, "'" + token.name + "'");
              if (owner != null) {
                throw entry.mistake(
                    "'%s' has the same token as %s; give each a token of its own"
                        .formatted(token.name, owner));
              }
              tokens.add(token);
            }
            return true;
          });
    }
    return List.copyOf(tokens);
  }

  private static @Nullable ApiToken read(Node entry, Set<String> names) {
    if (!entry.isMap()) {
      throw entry.mistake(
          "each token needs a name and a role; write it like {name: ann, token: '${ANN_TOKEN}', role: operator}");
    }
    Section section = entry.section("name", "token", "role");
    String name = section.required("name", Node::name);
    if (name.equals(DEFAULT_NAME)) {
      throw entry.mistake("'" + name + "' is the name of detector.token; choose another");
    }
    if (!names.add(name)) {
      throw entry.mistake("two tokens are named '" + name + "'; rename one");
    }
    if (!section.has("role")) {
      throw entry.mistake("'" + name + "' has no role; add 'role: viewer' or 'role: operator'");
    }
    Role role = section.node("role").choice(Role.class);
    Node written = section.required("token", node -> node);
    String token = written.optionalSecret("the token of '" + name + "' is not accepted");
    if (token == null || token.isBlank()) {
      return null;
    }
    if (!token.strip().matches("[ -~]+")) {
      throw written.mistake("this cannot be sent in a header; use printable ASCII");
    }
    return new ApiToken(name, token.strip(), role);
  }

  @Override
  public String toString() {
    return "ApiToken[" + name + ", " + role + "]";
  }
}
