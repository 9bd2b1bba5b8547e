package dev.once.agent.family;

import com.google.protobuf.ByteString;
import dev.once.agent.os.FileStatus;
import java.util.List;

/**
 * The precompiled headers that a unit may load.
 *
 * @param quotable whether the key covers every file that a diagnostic could quote through them
 * @param covered the files that the digest covers
 */
public record PchUse(ByteString digest, boolean quotable, List<FileStatus.Identity> covered) {}
