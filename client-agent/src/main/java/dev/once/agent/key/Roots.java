package dev.once.agent.key;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The roots of one call, and the one way to write a path so that it holds in any checkout: a
 * placeholder and the root's tag stand for the root's path.
 *
 * @param all the longest first, so that a path belongs to the innermost
 */
public record Roots(List<Root> all) {
  public static final Roots NONE = new Roots(List.of());
  public static final String PLACEHOLDER = "\1";

  public static final String RELATIVE_SOURCE = "<relative source>";

  /** No root has this tag, so a placeholder that was there before cannot pass for one of ours. */
  static final String ESCAPED = PLACEHOLDER + '-';

  /** A path starts after what is no part of one, or after a terminal's code for a colour. */
  private static final String BEFORE = "(?:(?<![\\w./-])|(?<=\\e\\[[\\d;]{0,9}m))";

  private static final String AFTER = "(?=[/'\"=,:\n]|$)";

  /** Compilers escape these in ways that differ, which would hide the path from a search. */
  private static final Pattern AWKWARD = Pattern.compile("[\\\\\":=\\x00-\\x1f\\x7f]");

  /** Leaves out those that a search could not be sure to find in an output. */
  public static Roots from(List<Root> roots) {
    return new Roots(
        roots.stream()
            .filter(root -> !root.path().equals("/") && !AWKWARD.matcher(root.path()).find())
            .sorted(Comparator.comparingInt(root -> -root.path().length()))
            .toList());
  }

  /** The innermost that the path lies in. */
  @Nullable Root of(String path) {
    for (Root root : all) {
      if (root.contains(path)) {
        return root;
      }
    }
    return null;
  }

  boolean contain(String path) {
    return of(path) != null;
  }

  public boolean areNamedIn(String text) {
    return all.stream().anyMatch(root -> text.contains(root.path()));
  }

  public String portable(String path) {
    Root root = of(path);
    return root == null
        ? escape(path)
        : PLACEHOLDER + root.tag() + escape(path.substring(root.path().length()));
  }

  /** The same for each path in a text. */
  public String portableText(String text) {
    String result = escape(text);
    for (Root root : all) {
      if (result.contains(root.path())) {
        result =
            result.replaceAll(
                BEFORE + Pattern.quote(root.path()) + AFTER, PLACEHOLDER + root.tag());
      }
    }
    return result;
  }

  static String escape(String text) {
    return text.replace(PLACEHOLDER, ESCAPED);
  }

  /** Puts the paths back. Empty if the text names another root, or had a placeholder of its own. */
  public Optional<String> restore(String portable) {
    String text = portable;
    for (int i = 0; i < all.size() && text.contains(PLACEHOLDER); i++) {
      text = text.replace(PLACEHOLDER + all.get(i).tag(), all.get(i).path());
    }
    return text.contains(PLACEHOLDER) ? Optional.empty() : Optional.of(text);
  }

  /** What a result is bound to if it depends on the paths of those roots. */
  Binding bindingTo(Predicate<Root> shown) {
    return all.stream().filter(shown).map(Root::binding).reduce(Binding.NONE, Binding::and);
  }

  /** For people, with a name in place of each placeholder. */
  public static String named(String portable) {
    int at = portable.indexOf(PLACEHOLDER);
    if (at < 0) {
      return portable;
    }
    StringBuilder named = new StringBuilder(portable.length() + 16);
    int copied = 0;
    for (; at >= 0 && at + 1 < portable.length(); at = portable.indexOf(PLACEHOLDER, at + 1)) {
      String name = nameOf(portable.charAt(at + 1));
      if (!name.isEmpty()) {
        named.append(portable.substring(copied, at)).append(name);
        copied = at + 2;
      }
    }
    return named.append(portable.substring(copied)).toString();
  }

  /** Empty for what is no tag. */
  private static String nameOf(char tag) {
    return switch (tag) {
      case Root.SOURCE -> "<source>";
      case Root.RELATIVE_SOURCE -> RELATIVE_SOURCE;
      case Root.BUILD -> "<build>";
      case Root.SYSROOT -> "<sysroot>";
      case '*' -> "<target>";
      default ->
          Root.DEPENDENCIES.indexOf(tag) >= 0
              ? "<dependency>"
              : tag >= 'a' && tag <= 'z' ? "<mapped>" : "";
    };
  }

  /** As a format such as a depfile's writes them. */
  public Roots spelt(UnaryOperator<String> spelling) {
    return new Roots(
        all.stream().map(root -> new Root(root.tag(), spelling.apply(root.path()))).toList());
  }

  Roots only(Predicate<Root> wanted) {
    return new Roots(all.stream().filter(wanted).toList());
  }

  /** In an order that does not depend on the checkout. */
  public List<Root> byTag() {
    return all.stream().sorted(Comparator.comparing(Root::tag)).toList();
  }

  /** In that order too. */
  public List<String> paths() {
    return byTag().stream().map(Root::path).toList();
  }

  /** Empty if no root has the tag. */
  public String pathOf(char tag) {
    return restore(PLACEHOLDER + tag).orElse("");
  }
}
