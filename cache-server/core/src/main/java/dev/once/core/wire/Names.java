package dev.once.core.wire;

import java.util.regex.Pattern;

/** The form of a namespace or a scope. */
public final class Names {
  public static final String ALLOWED = "up to 64 letters, digits and any of . _ - / @ # : +";

  private static final Pattern FORM = Pattern.compile("[\\w./@#:+-]{0,64}");

  private Names() {}

  /** The empty name stands for none. */
  public static boolean isValid(String name) {
    return FORM.matcher(name).matches();
  }
}
