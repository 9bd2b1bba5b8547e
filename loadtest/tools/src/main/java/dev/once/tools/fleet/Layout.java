package dev.once.tools.fleet;

import java.nio.file.Path;

/** Where a build runs, and how it names the checkout's files. */
enum Layout {
  IN_SOURCE(false),
  IN_SOURCE_ABSOLUTE(true),
  BELOW(false),
  BELOW_ABSOLUTE(true),
  BESIDE_ABSOLUTE(true);

  final boolean absolute;

  Layout(boolean absolute) {
    this.absolute = absolute;
  }

  boolean isInSource() {
    return this == IN_SOURCE || this == IN_SOURCE_ABSOLUTE;
  }

  Path directory(Path checkout, String name) {
    return switch (this) {
      case IN_SOURCE, IN_SOURCE_ABSOLUTE -> checkout;
      case BELOW, BELOW_ABSOLUTE -> checkout.resolve(name);
      case BESIDE_ABSOLUTE -> checkout.resolveSibling(checkout.getFileName() + "-" + name);
    };
  }

  String spell(Path checkout, String file) {
    return (absolute ? checkout + "/" : this == BELOW ? "../" : "") + file;
  }
}
