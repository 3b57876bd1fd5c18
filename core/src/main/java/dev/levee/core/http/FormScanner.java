package dev.levee.core.http;

import java.util.function.Consumer;

/** Finds a field in a URL-encoded form. Long values are cut. */
final class FormScanner implements FieldScanner {
  private static final int MAX_PAIR_CHARS = 2048;

  private final String name;
  private final Consumer<String> found;
  private final StringBuilder pair = new StringBuilder();
  private boolean inValue;

  FormScanner(String name, Consumer<String> found) {
    this.name = name;
    this.found = found;
  }

  @Override
  public void take(int next) {
    if (next == '&') {
      end();
      return;
    }
    if (!inValue && pair.length() >= MAX_PAIR_CHARS / 2) {
      dropPadding();
    }
    inValue |= next == '=';
    if (pair.length() < MAX_PAIR_CHARS) {
      pair.append((char) next);
    }
  }

  /** Apps ignore the spaces before a name, so a long name is known by its end. */
  private void dropPadding() {
    int middle = pair.length() / 2;
    int escape = pair.lastIndexOf("%", middle);
    pair.delete(0, escape > middle - 3 ? escape : middle);
  }

  @Override
  public void end() {
    if (pair.length() >= name.length()) {
      FormFields.fields(pair.toString(), name).forEach(found);
    }
    pair.setLength(0);
    inValue = false;
  }

  @Override
  public boolean isConfused() {
    return false;
  }
}
