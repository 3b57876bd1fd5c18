package dev.levee.store.usage;

import dev.levee.core.limit.Algorithm;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.StoreContext;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * One loop's usage scripts. Redis defines a script's functions anew for each call, so each set of
 * algorithms has a script with only those.
 */
final class UsageScripts {
  /** An algorithm's function, with its place in the list in {@code batch.lua}. */
  enum Function {
    SLIDING(1, "usage/sliding"),
    FIXED(2, "usage/window", "usage/fixed"),
    BUCKET(3, "usage/bucket"),
    SLOTS(4, "usage/sets", "usage/slots"),
    DISTINCT(5, "usage/window", "usage/sets", "usage/distinct");

    final byte code;

    @SuppressWarnings("ImmutableEnumChecker") // List.of cannot be changed.
    private final List<String> files;

    Function(int code, String... files) {
      this.code = (byte) code;
      this.files = List.of(files);
    }

    boolean usesSortedSet() {
      return this == SLOTS || this == DISTINCT;
    }

    static Function of(Algorithm algorithm) {
      if (algorithm instanceof Algorithm.Sliding) {
        return SLIDING;
      }
      if (algorithm instanceof Algorithm.TokenBucket) {
        return BUCKET;
      }
      if (algorithm instanceof Algorithm.Concurrent) {
        return SLOTS;
      }
      return algorithm instanceof Algorithm.Distinct ? DISTINCT : FIXED;
    }
  }

  private final StoreContext context;
  private final Map<Set<Function>, LuaScript> batches = new HashMap<>();
  private final Map<Set<Function>, LuaScript> lones = new HashMap<>();

  UsageScripts(StoreContext context) {
    this.context = context;
  }

  LuaScript forBatch(EnumSet<Function> functions) {
    return batches.computeIfAbsent(functions, same -> join(same, "usage/batch"));
  }

  LuaScript forLoneCharge(EnumSet<Function> function) {
    return lones.computeIfAbsent(function, same -> join(same, "usage/lone"));
  }

  private LuaScript join(Set<Function> functions, String last) {
    Set<String> files = new LinkedHashSet<>(List.of("usage/prelude"));
    functions.forEach(function -> files.addAll(function.files));
    files.add(last);
    return context.script(files.toArray(String[]::new));
  }
}
