package dev.once.agent.cli;

import dev.once.core.text.Printable;
import java.util.List;
import java.util.regex.Pattern;

/** Text that is written either for a terminal or as Markdown. Whatever it is given stays text. */
final class Document {
  private static final Pattern MARKUP = Pattern.compile("[\\\\`*_~\\[\\]<>&|#@!$:]");

  /**
   * One line of a list.
   *
   * @param figures what a terminal gets of the cells
   */
  record Row(String name, String remark, String figures, List<String> cells) {}

  private final boolean markdown;
  private final StringBuilder text = new StringBuilder();

  Document(boolean markdown) {
    this.markdown = markdown;
  }

  boolean isMarkdown() {
    return markdown;
  }

  void title(String title) {
    text.append(markdown ? "### Once: " : "").append(escape(title)).append('\n');
  }

  /** The sentence is Once's own, and has no full stop. */
  void headline(String sentence) {
    text.append(markdown ? "\n**" + sentence + ".**\n" : sentence + "\n");
  }

  /** An empty one is left out. */
  void line(String sentence) {
    if (!sentence.isEmpty()) {
      text.append(markdown ? "\n" + escape(sentence) + ".\n" : escape(sentence) + "\n");
    }
  }

  /** An empty one is left out. */
  void list(String title, List<String> columns, List<Row> rows) {
    if (rows.isEmpty()) {
      return;
    }
    text.append(
        markdown
            ? "\n| "
                + title
                + " | "
                + String.join(" | ", columns)
                + " |\n|---|"
                + "--:|".repeat(columns.size())
                + "\n"
            : "\n" + title + "\n");
    for (Row row : rows) {
      if (markdown) {
        text.append(
            "| "
                + escape(row.name + (row.remark.isEmpty() ? "" : " (" + row.remark + ")"))
                + " | "
                + String.join(" | ", row.cells)
                + " |\n");
      } else {
        text.append(
            "  "
                + escape(row.name)
                + ": "
                + row.figures
                + "\n"
                + (row.remark.isEmpty() ? "" : "    " + escape(row.remark) + "\n"));
      }
    }
  }

  /** Character references stay text in Markdown, in its tables and in its HTML alike. */
  private String escape(String words) {
    String printable = Printable.of(words);
    return markdown
        ? MARKUP
            .matcher(printable)
            .replaceAll(special -> "&#" + (int) special.group().charAt(0) + ";")
        : printable;
  }

  @Override
  public String toString() {
    return text.toString();
  }
}
