package dev.once.tools.differential;

import dev.once.tools.differential.Grammar.Production;
import java.util.List;
import java.util.regex.Pattern;

/** Text together with how the grammar made it, so that an edit can redo just a piece of it. */
record Phrase(String rule, Production production, int id, List<Phrase> children) {
  private static final int SLOTS = 4;
  private static final Pattern ID = Pattern.compile("\\$(?!\\{)");

  String text() {
    return joined().replace("%SLOT%", Integer.toString(id % SLOTS));
  }

  private String joined() {
    StringBuilder text = new StringBuilder();
    List<String> pieces = production.pieces();
    for (int i = 0; i < pieces.size(); i++) {
      text.append(
          i % 2 == 0
              ? ID.matcher(pieces.get(i)).replaceAll(Integer.toString(id))
              : children.get(i / 2).joined());
    }
    return text.toString();
  }
}
