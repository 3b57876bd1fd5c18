package dev.levee.core.classify;

import dev.levee.core.classify.Signatures.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Classifies paths that are decoded, normalised and in lower case. Thread-safe. */
public final class PathClassifier {
  private static final Pattern SCRIPT = Pattern.compile("php[0-9]?|phtml|aspx?|jsp|cgi|cfm");

  private static final Pattern SCHEME_OR_HOST =
      Pattern.compile("(?s)[a-z][a-z0-9+.-]+:.*|www\\..+\\..+");

  /** Folders below this are not looked at, which bounds the cost of a long path. */
  private static final int MAX_DEPTH = 16;

  private final Signatures signatures;
  private final TextCache<PathClass> cache = new TextCache<>(this::classify);

  public PathClassifier(Signatures signatures) {
    this.signatures = signatures;
  }

  public PathClass of(String path) {
    return cache.get(path);
  }

  private PathClass classify(String path) {
    List<String> segments = segmentsOf(path);
    String name = segments.isEmpty() ? "" : segments.get(segments.size() - 1);
    int dot = name.indexOf('.');
    String stem = dot < 0 ? name : name.substring(0, dot);
    String extension = dot < 0 ? "" : name.substring(name.lastIndexOf('.') + 1);
    boolean script = dot >= 0 && SCRIPT.matcher(extension).matches();
    if (path.endsWith("/info/refs") || name.equals("git-upload-pack")) {
      return new PathClass(PathKind.ASSET, 0, false, false);
    }
    int toolDepth = signatures.get(Topic.TOOL).hasPath(path) ? 0 : -1;
    boolean packaged = false;
    boolean linked = isTitle(name);
    for (int depth = 0; depth < Math.min(segments.size(), MAX_DEPTH); depth++) {
      String segment = segments.get(depth);
      if (is(Topic.SECRET, segment)) {
        return new PathClass(PathKind.SECRET, depth, script, false);
      }
      if ((depth > 0 && is(Topic.FILE_FOLDER, segment)) || isBrokenLink(segment)) {
        return new PathClass(PathKind.CONTENT, 0, false, false);
      }
      if (toolDepth < 0 && (is(Topic.TOOL, segment) || isHidden(segment))) {
        toolDepth = depth;
      }
      packaged |= is(Topic.PACKAGE_FOLDER, segment);
      linked |=
          (depth < segments.size() - 1 && isYear(segment))
              || (depth > 0 && (isId(segment) || PathMask.isSecret(segment)));
    }
    PathKind kind;
    if (signatures.get(Topic.SECRET).hasPath(path)
        || (segments.size() == 1 && is(Topic.DUMP, stem) && is(Topic.DUMP_EXTENSION, extension))) {
      return new PathClass(PathKind.SECRET, 0, script, false);
    } else if (packaged
        || is(Topic.ASSET_EXTENSION, extension)
        || (!script && (is(Topic.ASSET, name) || path.startsWith("/.well-known/")))
        || signatures.get(Topic.ASSET).hasPath(path)) {
      kind = PathKind.ASSET;
    } else if (is(Topic.LOGIN, stem) || signatures.get(Topic.LOGIN).hasPath(path)) {
      kind = PathKind.LOGIN;
    } else if (toolDepth >= 0) {
      kind = PathKind.TOOL;
    } else {
      kind = linked && !script ? PathKind.CONTENT : PathKind.OTHER;
    }
    return new PathClass(
        kind, Math.max(0, toolDepth), script, kind == PathKind.OTHER && is(Topic.WORD, stem));
  }

  private static List<String> segmentsOf(String path) {
    List<String> segments = new ArrayList<>();
    int start = 0;
    while (start < path.length()) {
      int slash = path.indexOf('/', start);
      int end = slash < 0 ? path.length() : slash;
      if (end > start) {
        segments.add(path.substring(start, end));
      }
      start = end + 1;
    }
    return segments;
  }

  /** What is left of a link that a page spelt wrongly: markup, a template, a scheme or a host. */
  private static boolean isBrokenLink(String segment) {
    boolean colon = false;
    for (int i = 0; i < segment.length(); i++) {
      char c = segment.charAt(i);
      if (c == '<' || c == '>' || c == '"' || c == '\'' || c == '{' || c == '}') {
        return true;
      }
      colon |= c == ':';
    }
    return (colon || segment.startsWith("www.")) && SCHEME_OR_HOST.matcher(segment).matches();
  }

  private boolean is(Topic topic, String segment) {
    return signatures.get(topic).hasName(segment);
  }

  /** macOS asks a file share for a {@code ._} twin of every file that it shows. */
  private static boolean isHidden(String segment) {
    return segment.startsWith(".") && !segment.startsWith("._") && !segment.equals(".well-known");
  }

  private static boolean isYear(String segment) {
    return segment.length() == 4
        && (segment.startsWith("19") || segment.startsWith("20"))
        && isId(segment);
  }

  /** Four digits or more, among hex digits and hyphens: a row's number, a UUID or a digest. */
  private static boolean isId(String segment) {
    int digits = 0;
    for (int i = 0; i < segment.length() && segment.charAt(i) != '.'; i++) {
      char c = segment.charAt(i);
      if (c >= '0' && c <= '9') {
        digits++;
      } else if (c != '-' && (c < 'a' || c > 'f')) {
        return false;
      }
    }
    return digits >= 4;
  }

  /** Four words or more. */
  private static boolean isTitle(String name) {
    int joins = 0;
    for (int i = 1; i + 1 < name.length(); i++) {
      char c = name.charAt(i);
      if ((c == '-' || c == '_')
          && Character.isLetter(name.charAt(i - 1))
          && Character.isLetter(name.charAt(i + 1))) {
        joins++;
      }
    }
    return joins >= 3;
  }
}
