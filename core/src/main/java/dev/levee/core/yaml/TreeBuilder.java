package dev.levee.core.yaml;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.reader.ReaderException;

/** Turns a file's bytes into {@link Node}s, with caps on size, depth and what aliases expand to. */
final class TreeBuilder {
  private static final int MAX_DEPTH = 30;
  private static final int MAX_NODES = 500_000;

  /** Text that was copied from a web page has no-break spaces where YAML needs ordinary ones. */
  private static final Pattern HARD_SPACES =
      Pattern.compile("(?m)^[ \u00a0-]++(?:\\w++:\u00a0)?|^\\w++:\u00a0");

  private final Document document;
  private int nodes;

  TreeBuilder(Document document) {
    this.document = document;
  }

  Node build(byte[] content) {
    if (content.length > Document.MAX_BYTES) {
      throw new ConfigException(
          1,
          "the file is larger than 4 MiB; move long address lists to files of their own, and add keys with 'levee keys'");
    }
    String text = document.variables().hide(Encodings.decode(content));
    org.yaml.snakeyaml.nodes.Node root =
        compose(
            HARD_SPACES.matcher(text).replaceAll(found -> found.group().replace('\u00a0', ' ')));
    if (root == null || root.getTag().equals(Tag.NULL)) {
      throw new ConfigException(
          1, "the file is empty; start with a line such as 'upstream: http://127.0.0.1:3000'");
    }
    return convert(root, "", lineOf(root), 0);
  }

  private static org.yaml.snakeyaml.nodes.@Nullable Node compose(String text) {
    LoaderOptions options = new LoaderOptions();
    options.setCodePointLimit(2 * Document.MAX_BYTES);
    options.setNestingDepthLimit(MAX_DEPTH);
    options.setMaxAliasesForCollections(10_000);
    try {
      return new Yaml(options).compose(new StringReader(text));
    } catch (MarkedYAMLException e) {
      throw syntaxMistake(e, text);
    } catch (ReaderException e) {
      int at = Math.max(0, text.indexOf(e.getCodePoint()));
      throw new ConfigException(
          (int) text.substring(0, at + 1).lines().count(),
          "the control character U+%04X is not allowed in YAML; remove it"
              .formatted(e.getCodePoint()));
    } catch (YAMLException | NumberFormatException e) {
      throw new ConfigException(
          1,
          String.valueOf(e.getMessage()).contains("Nesting")
              ? tooDeep()
              : "this is not valid YAML: " + e.getMessage());
    }
  }

  /** The parser's own message is left out, because it quotes the line and so perhaps a secret. */
  private static ConfigException syntaxMistake(MarkedYAMLException e, String text) {
    String problem = String.valueOf(e.getProblem());
    Mark mark = e.getProblemMark();
    boolean unclosed =
        problem.contains("end of stream")
            || problem.contains("<stream end>")
            || problem.contains("could not find expected");
    if (mark == null || (unclosed && e.getContextMark() != null)) {
      mark = e.getContextMark();
    }
    int line = mark == null ? 1 : mark.getLine() + 1;
    if (problem.contains("TAB")) {
      return new ConfigException(line, "YAML does not allow a tab here; use spaces");
    }
    if (problem.contains("character '`'")) {
      return new ConfigException(
          line,
          "a backtick cannot start a value; remove the ``` lines of a pasted block, or quote it");
    }
    if (problem.contains("another document")) {
      return new ConfigException(
          line, "a second document starts here; remove the '---' or use two files");
    }
    boolean hardSpace = text.lines().skip(line - 1).findFirst().orElse("").indexOf('\u00a0') >= 0;
    String fix =
        hardSpace
            ? "the line holds a no-break space; retype it with ordinary spaces"
            : unclosed
                ? "close the bracket or quote, or put ': ' after the key"
                : "check the indentation and brackets, and if a value holds one of { } [ ] , : # * quote it";
    return new ConfigException(line, "this is not valid YAML (" + problem + "); " + fix);
  }

  private Node convert(org.yaml.snakeyaml.nodes.Node node, String path, int line, int depth) {
    if (depth > MAX_DEPTH) {
      throw new ConfigException(line, tooDeep());
    }
    if (++nodes > MAX_NODES) {
      throw new ConfigException(
          line, "the file expands to more than " + MAX_NODES + " values; use fewer aliases");
    }
    if (node instanceof SequenceNode sequence) {
      List<Node> items = new ArrayList<>();
      for (org.yaml.snakeyaml.nodes.Node item : sequence.getValue()) {
        items.add(convert(item, path, lineOf(item), depth + 1));
      }
      return Node.list(document, path, line, items);
    }
    if (node instanceof MappingNode mapping) {
      return Node.map(document, path, line, entries(mapping, path, depth));
    }
    if (node instanceof ScalarNode scalar && !node.getTag().equals(Tag.NULL)) {
      return Node.text(document, path, line, scalar.getValue());
    }
    return Node.absent(document, path, line);
  }

  private Map<String, Node> entries(MappingNode mapping, String path, int depth) {
    Map<String, Node> entries = new LinkedHashMap<>();
    List<Node> merged = new ArrayList<>();
    for (NodeTuple entry : mapping.getValue()) {
      int line = lineOf(entry.getKeyNode());
      if (!(entry.getKeyNode() instanceof ScalarNode key)) {
        throw new ConfigException(
            line, "a key must be plain text; if this is a value with brackets, quote it");
      }
      if (key.getTag().equals(Tag.MERGE)) {
        merged.addAll(convert(entry.getValueNode(), path, line, depth + 1).items());
        continue;
      }
      String name = key.getValue();
      Node value =
          convert(entry.getValueNode(), path.isEmpty() ? name : path + "." + name, line, depth + 1);
      Node earlier = entries.putIfAbsent(name, value);
      if (earlier != null) {
        document.report(line, true, Section.duplicate(name, earlier));
      }
    }
    merged.forEach(source -> source.entries().forEach(entries::putIfAbsent));
    return entries;
  }

  private static String tooDeep() {
    return "values are nested more than " + MAX_DEPTH + " deep; flatten them";
  }

  private static int lineOf(org.yaml.snakeyaml.nodes.Node node) {
    return node.getStartMark().getLine() + 1;
  }
}
