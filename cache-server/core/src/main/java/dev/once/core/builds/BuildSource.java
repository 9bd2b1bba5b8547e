package dev.once.core.builds;

import dev.once.proto.v1.BuildFilter;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.List;
import java.util.function.BiConsumer;

/** Where builds are kept: on a server, or in an agent's own records. */
public interface BuildSource {
  /** The shares of the newest builds that match, build by build, and the newest first. */
  List<List<BuildShare>> builds(BuildFilter filter, int max) throws IOException;

  /**
   * Gives the reader the records that are still kept of these shares.
   *
   * @param onlyHeaders whether those that name no changed header may be left out
   */
  void read(
      List<BuildShare> shares, boolean onlyHeaders, BiConsumer<BuildShare, CompileRecord> reader)
      throws IOException;
}
