package dev.once.agent.preprocess.code;

import com.google.common.collect.Lists;
import dev.once.agent.preprocess.lex.FileLayout;
import dev.once.agent.preprocess.lex.FileWords;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.WordSet;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Every definition that a unit gives each name, and the names that those mention. Names go by their
 * hash, so two of them may share a node.
 */
final class MacroGraph {
  /** A macro's name, or a word that has a trait by itself. */
  static final class Node {
    final List<String> names = new ArrayList<>(1);
    final List<Macro> definitions = new ArrayList<>(1);
    final List<Node> mentions = new ArrayList<>(0);

    /** Its own, and after {@link #spreadTraits} those of all that it leads to. */
    final Set<Trait> traits = EnumSet.noneOf(Trait.class);

    boolean reached;
  }

  /** Those of the code and of the macros that have been reached. */
  final WordSet words = new WordSet();

  /** Mentions every name that pasting could put together. */
  final Node pasted = new Node();

  /** Whether a macro has a name that can be spelt in several ways. */
  boolean hasOddName;

  private final WordSet hashes = new WordSet();
  private final Map<Integer, Node> nodes = new LinkedHashMap<>(8192);
  private final List<Node> reached = new ArrayList<>();

  MacroGraph(Iterable<Macro> definitions) {
    for (Macro macro : definitions) {
      nodeFor(macro.name()).definitions.add(macro);
      hasOddName |= !macro.hasPlainName();
    }
    for (Trait trait : Trait.values()) {
      trait.words.forEach(word -> nodeFor(word).traits.add(trait));
    }
    reach(pasted);
  }

  private Node nodeFor(String name) {
    hashes.add(name.hashCode());
    Node node = nodes.computeIfAbsent(name.hashCode(), unused -> new Node());
    if (!node.names.contains(name)) {
      node.names.add(name);
    }
    return node;
  }

  Collection<Node> nodes() {
    return nodes.values();
  }

  /** Notes a word of the code, and returns its node if it has one. */
  @Nullable Node mention(int hash) {
    Node node = find(hash);
    if (node != null) {
      reach(node);
    }
    return node;
  }

  private @Nullable Node find(int hash) {
    words.add(hash);
    return hashes.contains(hash) ? nodes.get(hash) : null;
  }

  void reach(Node start) {
    int next = reached.size();
    for (enqueue(start); next < reached.size(); next++) {
      Node node = reached.get(next);
      node.definitions.forEach(macro -> read(node, macro.shape()));
      node.mentions.forEach(this::enqueue);
    }
  }

  private void enqueue(Node node) {
    if (!node.reached) {
      node.reached = true;
      reached.add(node);
    }
  }

  private void read(Node node, Macro.Shape macro) {
    int depth = 0;
    for (Token token : macro.body()) {
      depth = token.is("(") ? depth + 1 : token.is(")") ? Math.max(0, depth - 1) : depth;
      if (token.kind() == Token.Kind.PASTE) {
        node.traits.add(Trait.PASTES);
        node.mentions.add(pasted);
      } else if (token.kind() == Token.Kind.STRING && token.text().contains(FileWords.INCBIN)) {
        words.add(FileWords.INCBIN.hashCode());
      } else if (token.isIdentifier() && !macro.parameters().contains(token.text())) {
        Optional.ofNullable(find(token.text().hashCode())).ifPresent(node.mentions::add);
        if (!macro.functionLike() && FileLayout.GUARDS.contains(token.text())) {
          node.traits.add(Trait.HIDES_GUARD);
        }
      }
    }
    if (depth > 0) {
      node.traits.add(Trait.UNBALANCED);
    }
  }

  void spreadTraits() {
    for (boolean changed = true; changed; ) {
      changed = false;
      for (Node node : Lists.reverse(reached)) {
        for (Node mentioned : node.mentions) {
          changed |= node.traits.addAll(mentioned.traits);
        }
      }
    }
  }

  /** Hands over the tokens of these nodes' definitions, and of all that they lead to. */
  static void forEachToken(Collection<Node> start, Consumer<Token> action) {
    Set<Node> seen = new HashSet<>(start);
    Deque<Node> pending = new ArrayDeque<>(seen);
    while (!pending.isEmpty()) {
      Node node = pending.remove();
      node.mentions.stream().filter(seen::add).forEach(pending::add);
      for (Macro macro : node.definitions) {
        for (Token token : macro.shape().body()) {
          if (!macro.shape().parameters().contains(token.text())) {
            action.accept(token);
          }
        }
      }
    }
  }
}
