package dev.once.tools.differential;

import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** What a project has under some name. */
interface Entry {
  /** The operation that makes it, given a way to fill in where the checkout is. */
  Operation at(String name, UnaryOperator<String> placed);

  /** A file of generated text. The head is apart so that edits can leave a preamble alone. */
  record Text(String frame, List<Passage> head, Passage body) implements Entry {
    static Text of(String frame, Passage body) {
      return new Text(frame, List.of(), body);
    }

    Text behind(List<Passage> newHead) {
      return new Text(frame, newHead, body);
    }

    Text with(Passage newBody) {
      return new Text(frame, head, newBody);
    }

    @Override
    public Operation at(String name, UnaryOperator<String> placed) {
      return new Operation.Write(
          name,
          placed.apply(frame),
          Stream.concat(head.stream(), Stream.of(body))
              .flatMap(passage -> passage.texts().stream())
              .map(placed)
              .toList());
    }
  }

  /** A file whose text does not matter, only that it is there. */
  record Marker() implements Entry {
    @Override
    public Operation at(String name, UnaryOperator<String> placed) {
      return new Operation.Write(name, Operation.Write.BODY, List.of());
    }
  }

  record Bulk() implements Entry {
    @Override
    public Operation at(String name, UnaryOperator<String> placed) {
      return new Operation.Bulk(name);
    }
  }

  /** An object or a library, made by one of the functions in {@code recipes.sh}. */
  record Built(String compiler, String recipe) implements Entry {
    @Override
    public Operation at(String name, UnaryOperator<String> placed) {
      return new Operation.Build(name, placed.apply(compiler), placed.apply(recipe));
    }
  }

  record Link(String target, boolean hard) implements Entry {
    @Override
    public Operation at(String name, UnaryOperator<String> placed) {
      return new Operation.Link(name, placed.apply(target), hard);
    }
  }
}
