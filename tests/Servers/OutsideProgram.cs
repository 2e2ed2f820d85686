namespace ParallelTestSdk.Servers;

/// <summary>Finds a program that the tests need and the repository does not build.</summary>
internal static class OutsideProgram
{
    /// <summary>
    /// Without the program, skips a <c>[SkippableFact]</c> or <c>[SkippableTheory]</c> by name, or fails it under
    /// .ci/run.
    /// </summary>
    public static string Require(string name, params string[] otherFolders) =>
        Find(name, otherFolders) ?? throw Missing(name, Environment.GetEnvironmentVariable("PTS_REQUIRE_PROGRAMS"));

    /// <returns>The program's path, from <paramref name="otherFolders"/> or the <c>PATH</c>, or null.</returns>
    public static string? Find(string name, params string[] otherFolders)
    {
        var path = Environment.GetEnvironmentVariable("PATH") ?? "";
        var folders = otherFolders.Concat(path.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries));
        var file = OperatingSystem.IsWindows() ? name + ".exe" : name;
        return folders.Select(folder => Path.Combine(folder, file)).FirstOrDefault(File.Exists);
    }

    public static Exception Missing(string name, string? required)
    {
        if (string.Equals(required, "true", StringComparison.OrdinalIgnoreCase))
        {
            return new InvalidOperationException(
                $"{name} is not installed, and under PTS_REQUIRE_PROGRAMS=true no test is skipped. "
                    + ".ci/install installs it."
            );
        }

        return new Xunit.SkipException($"{name} is not installed. On Debian, .ci/install installs it.");
    }
}
