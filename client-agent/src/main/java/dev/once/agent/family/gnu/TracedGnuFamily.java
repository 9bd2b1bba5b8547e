package dev.once.agent.family.gnu;

import dev.once.agent.call.Call;
import dev.once.agent.family.TracedFamily;
import dev.once.agent.family.Variables;
import dev.once.agent.os.PathNames;
import java.util.regex.Pattern;

/** A traced family that runs GCC or Clang, and so reads their variables besides its own. */
public abstract class TracedGnuFamily implements TracedFamily {
  private final String kind;
  private final Pattern names;
  private final Pattern ownVariables;

  /** The names and the variables are regular expressions. */
  protected TracedGnuFamily(String kind, String names, String ownVariables) {
    this.kind = kind;
    this.names = Pattern.compile(names);
    this.ownVariables = Pattern.compile(ownVariables);
  }

  @Override
  public boolean takes(Call call, String chosen) {
    return chosen.equals(kind)
        || (chosen.equals(AUTOMATIC)
            && names.matcher(PathNames.baseName(call.arguments().get(0))).matches());
  }

  @Override
  public Variables variables() {
    return GnuVariables.ALL;
  }

  @Override
  public boolean reads(String variable) {
    return ownVariables.matcher(variable).matches();
  }
}
