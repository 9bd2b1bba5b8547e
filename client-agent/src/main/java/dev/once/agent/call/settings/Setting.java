package dev.once.agent.call.settings;

import dev.once.core.remote.DirectoryAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * One setting: {@code ONCE_NAME} in the environment, {@code name} in a file. Each is declared here,
 * once.
 */
public final class Setting<T> {
  private static final List<Setting<?>> ALL = new ArrayList<>();

  public static final Setting<String> DIR =
      new Setting<>(
          "dir",
          ValueType.PATH,
          "",
          "The cache directory. Unset, it is $XDG_CACHE_HOME/once or ~/.cache/once.");
  public static final Setting<Long> MAX_SIZE =
      new Setting<>(
          "max_size",
          ValueType.SIZE,
          "10G",
          "The disk space that the cache directory may take. The least recently used results go first.");
  public static final Setting<AutoPchMode> AUTO_PCH =
      new Setting<>(
          "auto_pch",
          ValueType.AUTO_PCH,
          "exact",
          "When Once precompiles includes that recur: exact does so only with a compiler and options that leave the object the same, all does so even where it may differ, and off never does.",
          mode -> true);
  public static final Setting<Boolean> AUTO_PCH_EAGER =
      new Setting<>(
          "auto_pch_eager",
          ValueType.SWITCH,
          "false",
          "Make a PCH at the third miss with the same headers, whether or not it pays, and have once flush wait for it. This suits a job that fills the cache for others.");
  public static final Setting<List<String>> REMOTE =
      new Setting<>(
          "remote",
          ValueType.SERVERS,
          "",
          "Where results are shared: a Once server, a directory, a bucket, a web server or a Remote Execution API cache. Of several Once servers, the first that answers is used.");
  public static final Setting<String> TOKEN =
      new Setting<>(
          "token",
          ValueType.SECRET,
          "",
          "The secret that the server admits this machine by. It is sent as a bearer token, except to a bucket.");
  public static final Setting<Map<String, String>> REMOTE_HEADERS =
      new Setting<>(
          "remote_headers",
          ValueType.HEADERS,
          "",
          "Headers for a bucket, a web server or a Remote Execution API cache, such as x-amz-server-side-encryption=aws:kms or x-buildbuddy-api-key=KEY. They are treated as secrets.");
  public static final Setting<String> S3_ENDPOINT =
      new Setting<>(
          "s3_endpoint",
          ValueType.ENDPOINT,
          "",
          "The service that has the bucket. Unset, it comes from AWS_ENDPOINT_URL or the profile, or is Amazon's.");
  public static final Setting<String> S3_REGION =
      new Setting<>(
          "s3_region",
          ValueType.REGION,
          "",
          "The bucket's region. Unset, it comes from AWS_REGION or the profile, or S3 is asked.");
  public static final Setting<String> NAMESPACE =
      new Setting<>(
          "namespace",
          ValueType.NAME,
          "",
          "The part of a Once server to use. Unset, it is the token's.");
  public static final Setting<String> TLS_CA =
      new Setting<>(
          "tls_ca",
          ValueType.PATH,
          "",
          "The PEM file of the authority that signed the server's certificate. Unset, Java's authorities are trusted.");
  public static final Setting<String> TLS_CERT =
      new Setting<>(
          "tls_cert",
          ValueType.PATH,
          "",
          "A PEM certificate, for a server that requires one of its clients.");
  public static final Setting<String> TLS_KEY =
      new Setting<>("tls_key", ValueType.PATH, "", "The private key of tls_cert.");
  public static final Setting<Duration> REMOTE_TIMEOUT =
      new Setting<>(
          "remote_timeout",
          ValueType.DURATION,
          "3s",
          "How long a silent server is waited for before builds go on without it.");
  public static final Setting<Boolean> REMOTE_READ_ONLY =
      new Setting<>(
          "remote_read_only",
          ValueType.SWITCH,
          "false",
          "Fetch from the server, but upload nothing.",
          on -> on);
  public static final Setting<Boolean> READ_ONLY =
      new Setting<>(
          "read_only",
          ValueType.SWITCH,
          "false",
          "Use cached results, but store none, locally or on the server.",
          on -> on);
  public static final Setting<Boolean> RECACHE =
      new Setting<>(
          "recache",
          ValueType.SWITCH,
          "false",
          "Compile everything, and replace the cached results.");
  public static final Setting<Double> VERIFY =
      new Setting<>(
          "verify",
          ValueType.SHARE,
          "0",
          "The share of hits, and of misses with an automatic PCH, to compile anyway and compare.");
  public static final Setting<Boolean> DISABLE =
      new Setting<>(
          "disable", ValueType.SWITCH, "false", "Run the compiler, and nothing else.", on -> on);
  public static final Setting<String> SOURCE_ROOT =
      new Setting<>(
          "source_root",
          ValueType.PATH,
          "",
          "The checkout's root. Unset, it is found from the source file.");
  public static final Setting<String> BUILD_ROOT =
      new Setting<>(
          "build_root",
          ValueType.PATH,
          "",
          "The build directory. Unset, it is found from the working directory.");
  public static final Setting<Boolean> PREFIX_MAP =
      new Setting<>(
          "prefix_map",
          ValueType.SWITCH,
          "false",
          "Compile with relative paths, so that checkouts share every kind of build. This changes the paths in the output.",
          on -> true);
  public static final Setting<Boolean> HUGE_PAGES =
      new Setting<>(
          "huge_pages",
          ValueType.SWITCH,
          "true",
          "On a miss, put the compiler's memory on huge pages, which makes it faster and changes no output.",
          on -> true);
  public static final Setting<String> COMPILER_FAMILY =
      new Setting<>(
          "compiler_family",
          ValueType.oneOf(
              "auto", "gcc", "clang", "clang-cl", "nvcc", "hipcc", "emcc", "icx", "clang-tidy"),
          "auto",
          "What the program after once is. With auto, its name and its answers tell.");
  public static final Setting<List<String>> PLAIN_OPTIONS =
      new Setting<>(
          "plain_options",
          ValueType.OPTIONS,
          "",
          "Compiler options that Once does not know, and that change only the code or the diagnostics. They are keyed as they are spelt.");
  public static final Setting<List<String>> FILE_OPTIONS =
      new Setting<>(
          "file_options",
          ValueType.OPTIONS,
          "",
          "Compiler options whose value names a file that the compiler reads. The file's content is keyed.");
  public static final Setting<List<String>> IGNORE_OPTIONS =
      new Setting<>(
          "ignore_options",
          ValueType.OPTIONS,
          "",
          "Compiler options that change nothing in the result, to be left out of the key.");
  public static final Setting<List<String>> EXTRA_FILES =
      new Setting<>(
          "extra_files",
          ValueType.PATHS,
          "",
          "Files whose content is keyed for every compile. A plugin that is one of them is not traced.");
  public static final Setting<List<String>> PREFIX_COMMAND =
      new Setting<>(
          "prefix_command",
          ValueType.WORDS,
          "",
          "A command that is put in front of the compiler when it has to run, such as distcc or icecc. Its results are kept apart from the bare compiler's.");
  public static final Setting<Boolean> CACHE_LINKS =
      new Setting<>(
          "cache_links",
          ValueType.SWITCH,
          "true",
          "Cache the calls of GCC and Clang that link. Without it, they are passed to the compiler.",
          on -> !on);
  public static final Setting<String> BUILD_ID =
      new Setting<>(
          "build_id",
          ValueType.TEXT,
          "",
          "Calls with the same id are one build in reports. Unset, it comes from the CI service or from once run.");
  public static final Setting<String> BUILD_LABEL =
      new Setting<>(
          "build_label", ValueType.TEXT, "", "What reports call the build.", label -> true);
  public static final Setting<String> PROJECT =
      new Setting<>(
          "project",
          ValueType.TEXT,
          "",
          "The project's name in reports, which never explain a miss by another project's compile. Unset, it comes from Git's origin or from the CI service.",
          name -> true);
  public static final Setting<String> BUILD_BRANCH =
      new Setting<>(
          "build_branch",
          ValueType.TEXT,
          "",
          "The build's branch in reports. Unset, it comes from the CI service or from Git.");
  public static final Setting<String> BUILD_COMMIT =
      new Setting<>(
          "build_commit",
          ValueType.TEXT,
          "",
          "The build's commit in reports. Unset, it comes from the CI service or from Git.");
  public static final Setting<String> BUILD_JOB =
      new Setting<>(
          "build_job",
          ValueType.TEXT,
          "",
          "The job's name in reports, which is the same in every run of it. Unset, it comes from the CI service.");
  public static final Setting<String> BUILD_MACHINE =
      new Setting<>(
          "build_machine",
          ValueType.TEXT,
          "",
          "The machine's name in reports. Unset, it is the CI runner's name or the host's.");
  public static final Setting<Boolean> SHARE_REPORTS =
      new Setting<>(
          "share_reports",
          ValueType.SWITCH,
          "true",
          "Send the server what its dashboard and other agents' explanations need: file names, times, and options without their values.",
          on -> !on);
  public static final Setting<Boolean> SHARE_KEYS =
      new Setting<>(
          "share_keys",
          ValueType.SWITCH,
          "false",
          "Let machines with other credentials fetch ahead what this build has used, and learn which of its options' values differ from theirs. They then get its results without knowing its options, so set it only if no option holds a secret.");
  public static final Setting<Duration> IDLE_TIMEOUT =
      new Setting<>(
          "idle_timeout",
          ValueType.DURATION,
          "15m",
          "How long the agent stays after the last call.");
  public static final Setting<List<String>> TRUSTED_DIRS =
      new Setting<>(
          "trusted_dirs",
          ValueType.PATHS,
          "",
          "Directories in which every .once.toml is trusted, whatever it holds, as if once trust had been run. A project cannot set it.");

  private final String name;
  private final ValueType<T> type;
  private final String defaultText;
  private final T defaultValue;
  private final String description;
  private final String variable;
  private final Predicate<T> harmless;

  /** One that a project may set only once it is trusted. */
  private Setting(String name, ValueType<T> type, String defaultText, String description) {
    this(name, type, defaultText, description, value -> false);
  }

  /**
   * @param harmless the values that any checkout may choose. With them it must be unable to run a
   *     program, to read, write or send anything more, or to change what another project gets.
   */
  private Setting(
      String name,
      ValueType<T> type,
      String defaultText,
      String description,
      Predicate<T> harmless) {
    this.harmless = harmless;
    this.name = name;
    this.type = type;
    this.defaultText = defaultText;
    this.description = description;
    defaultValue = type.parse(type.itemsIn(defaultText)).orElseThrow();
    variable = "ONCE_" + name.toUpperCase(Locale.ROOT);
    ALL.add(this);
  }

  public static List<Setting<?>> all() {
    return Collections.unmodifiableList(ALL);
  }

  static Optional<Setting<?>> named(String name) {
    return ALL.stream().filter(setting -> setting.name.equals(name)).findFirst();
  }

  public String name() {
    return name;
  }

  public String variable() {
    return variable;
  }

  public String description() {
    return description;
  }

  public String allowed() {
    return type.allowed();
  }

  /** A value as it may be shown: without a secret, an address's user and password, or its query. */
  String withoutSecret(String text) {
    if (type.equals(ValueType.SECRET) || type.equals(ValueType.HEADERS)) {
      return text.isEmpty() ? "" : "(hidden)";
    }
    if ((!type.equals(ValueType.SERVERS) && !type.equals(ValueType.ENDPOINT))
        || DirectoryAddress.parse(text).isPresent()) {
      return text;
    }
    // A password that was not encoded may have any character in it.
    return text.replaceFirst("(?s)^(\\s*\\w+://)?.*@", "$1(hidden)@")
        .replaceFirst("(?s)\\?.*", "?(hidden)");
  }

  /** Whether a project needs the user's trust to choose this value. */
  @SuppressWarnings("unchecked") // The value came from this setting's parser.
  boolean needsTrust(Object value) {
    return !harmless.test((T) value);
  }

  /** Whether the same value can mean another file or program in another checkout. */
  boolean namesFiles() {
    return type.equals(ValueType.PATH)
        || type.equals(ValueType.PATHS)
        || type.equals(ValueType.WORDS);
  }

  ValueType<T> type() {
    return type;
  }

  public String defaultText() {
    return defaultText;
  }

  T defaultValue() {
    return defaultValue;
  }
}
