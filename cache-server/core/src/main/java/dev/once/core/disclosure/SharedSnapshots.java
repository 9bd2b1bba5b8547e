package dev.once.core.disclosure;

import com.google.common.hash.HashCode;
import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;
import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Makes the form of a snapshot that other machines get. A digest would confirm a guess of a value,
 * and a key would fetch the object that holds it, so those go too. With a secret, each leaves a
 * mark, which tells those who have the secret whether it has changed, and others nothing.
 */
public final class SharedSnapshots {
  /** Leaves no marks. */
  public static final SharedSnapshots UNMARKED = new SharedSnapshots(ByteString.EMPTY);

  private static final ByteString KNOWN_SECRET = ByteString.copyFromUtf8("open");

  /** Leaves marks that anyone can compare, for a build that has said that it holds no secret. */
  public static final SharedSnapshots OPEN = new SharedSnapshots(KNOWN_SECRET);

  /** A module is left out, because it is compiled from options. */
  private static final Set<String> PLAIN_INPUTS = Set.of("file", "date");

  /** A traced program also reads files of options, such as response files and compile databases. */
  private static final Pattern CODE =
      Pattern.compile(
          ".*(?:\\.(?:[chCH]|cc|hh|[chit]pp|[ch]xx|cuh?|hip|mm?|inc|inl|def|tcc|clang-tidy)"
              + "|/include/[^.]*|/c\\+\\+/.*)");

  private static final String NOT_SHARED = "The log on that machine says why.";

  private final Optional<HashFunction> marks;
  private final boolean open;

  /** The secret may be empty. */
  public SharedSnapshots(ByteString secret) {
    open = secret.equals(KNOWN_SECRET);
    marks =
        secret.isEmpty() ? Optional.empty() : Optional.of(Hashing.hmacSha256(secret.toByteArray()));
  }

  /** For whoever may not have its secret, and of whatever came without one. */
  public static UnitPast unmarked(UnitPast past) {
    // Only the files of units that are not traced are numbered, and those need no marks.
    return UnitPast.newBuilder()
        .addAllFiles(past.getFilesList())
        .addAllSnapshots(
            past.getSnapshotsList().stream()
                .map(one -> one.getOpen() ? one : UNMARKED.of(one))
                .toList())
        .build();
  }

  /** Whether a comparison with it can show that values and keys are equal. */
  public static boolean isComparable(UnitSnapshot snapshot) {
    return !snapshot.getLoosestKey().isEmpty();
  }

  public UnitSnapshot of(UnitSnapshot whole) {
    UnitSnapshot.Builder shared =
        UnitSnapshot.newBuilder()
            .setOpen(open)
            .setMillis(whole.getMillis())
            .setCompiler(whole.getCompiler())
            .setProgramsSha256(whole.getProgramsSha256())
            .addAllLookups(whole.getLookupsList())
            .putAllRoots(whole.getRootsMap())
            .setDirectory(whole.getDirectory())
            .setDebug(whole.getDebug())
            .setDependence(whole.getDependence())
            .setTraced(whole.getTraced())
            .addAllFileNumbers(whole.getFileNumbersList())
            .setLink(whole.getLink())
            .setPartial(whole.getPartial())
            .addAllHeldPaths(whole.getHeldPathsList())
            .addAllDirectories(whole.getDirectoriesList())
            .setRelative(whole.getRelative())
            .setEndMillis(whole.getEndMillis())
            .addAllFingerprints(whole.getFingerprintsList())
            .setNotStored(whole.getNotStored().isEmpty() ? "" : NOT_SHARED)
            .setEpoch(markOf(whole.getEpoch()))
            .setLoosestKey(markOf(whole.getLoosestKey()))
            .setExpansionSha256(markOf(whole.getExpansionSha256()))
            .setPchSha256(markOf(whole.getPchSha256()));
    if (whole.hasProvenance()) {
      shared.setProvenance(whole.getProvenance());
    }
    for (String option : whole.getOptionsList()) {
      String shown = Values.hideInOption(option);
      shared.addOptions(shown.endsWith(Values.HIDDEN) ? shown + markOf(option) : shown);
    }
    for (String variable : whole.getVariablesList()) {
      shared.addVariables(Values.hideInVariable(variable) + markOf(variable));
    }
    for (UnitSnapshot.File file : whole.getFilesList()) {
      boolean plain = !whole.getTraced() || CODE.matcher(file.getPath()).matches();
      shared.addFiles(plain ? file : file.toBuilder().setDigest(markOf(file.getDigest())).build());
    }
    for (UnitSnapshot.OtherInput input : whole.getOtherInputsList()) {
      shared.addOtherInputs(
          PLAIN_INPUTS.contains(input.getKind())
              ? input
              : input.toBuilder().setDigest(markOf(input.getDigest())).build());
    }
    return shared.build();
  }

  private Optional<HashCode> mark(byte[] value) {
    return marks.map(function -> function.hashBytes(value));
  }

  private String markOf(String value) {
    return mark(ByteString.copyFromUtf8(value).toByteArray())
        .map(mark -> Long.toHexString(mark.asLong()))
        .orElse("");
  }

  private ByteString markOf(ByteString value) {
    return mark(value.toByteArray())
        .map(mark -> ByteString.copyFrom(mark.asBytes()))
        .orElse(ByteString.EMPTY);
  }

  private long markOf(long value) {
    return mark(Longs.toByteArray(value)).map(HashCode::asLong).orElse(0L);
  }
}
