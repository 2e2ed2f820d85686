using ParallelTestSdk.Core.WorkSettings;

namespace ParallelTestSdk.Core.Impact;

/// <summary>All that may affect any test. When some of it changes, no receipt holds.</summary>
/// <param name="Settings">Kept apart from the hashes, since a setting may be a secret.</param>
internal sealed record SuiteInputs(SettingsDigest Settings)
{
    /// <summary>By words that name each input to the user.</summary>
    public Dictionary<string, ulong> Hashes { get; init; } = [];

    /// <summary>
    /// The files in the output folder that the build does not declare, by their paths in it. A custom target may have
    /// copied one, or a test may have left it there in a plain run. So a new one is no change.
    /// </summary>
    public Dictionary<string, ulong> Undeclared { get; init; } = [];

    /// <summary>The paths in the output folder to which tests were seen to write.</summary>
    public HashSet<string> Written { get; init; } = [];

    public static string OutputFile(string path) => $"the file {path} in the output folder";

    /// <returns>The first thing that differs, in words, or null.</returns>
    public static string? ChangeBetween(Dictionary<string, ulong> earlier, Dictionary<string, ulong> later)
    {
        foreach (var (name, hash) in later)
        {
            if (!earlier.TryGetValue(name, out var earlierHash))
            {
                return $"{name} is new";
            }

            if (earlierHash != hash)
            {
                return $"{name} changed";
            }
        }

        return earlier.Keys.FirstOrDefault(name => !later.ContainsKey(name)) is { } gone ? $"{gone} is gone" : null;
    }

    /// <inheritdoc cref="ChangeBetween"/>
    public string? ChangeIn(SuiteInputs later)
    {
        if (ChangeBetween(Hashes, later.Hashes) is { } change)
        {
            return change;
        }

        if (!Settings.Equals(later.Settings))
        {
            return $"the settings changed{Settings.NameDifferences(later.Settings)}";
        }

        return ChangeInUndeclared(later);
    }

    private string? ChangeInUndeclared(SuiteInputs later)
    {
        foreach (var (path, hash) in Undeclared.Where(file => !Written.Contains(file.Key)))
        {
            if (!later.Undeclared.TryGetValue(path, out var laterHash))
            {
                return $"{OutputFile(path)} is gone";
            }

            if (laterHash != hash)
            {
                return $"{OutputFile(path)} changed";
            }
        }

        return null;
    }
}
