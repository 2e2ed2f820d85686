using System.Globalization;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>How many classes xUnit is set to run at once in one host.</summary>
internal static class XunitThreads
{
    /// <param name="setting">Looks up a run setting by its path, and under MTP an option as <c>--name</c>.</param>
    /// <param name="underMtp">xUnit then also reads its options and testconfig.json.</param>
    /// <param name="byDefault">The threads if no setting has a number. Null is one for each CPU.</param>
    public static int Read(
        string assemblyPath,
        SuiteFacts facts,
        Func<string, string?> setting,
        bool underMtp = false,
        int? byDefault = null
    )
    {
        if (
            !XunitConfig.IsUsedBy(assemblyPath)
            || ParseFlag(setting("RunConfiguration/DisableParallelization")) == true
        )
        {
            return 1;
        }

        string? Option(string name) => underMtp ? setting(name) : null;
        var file = XunitConfig.ReadRunnerFile(assemblyPath, Option("--xunit-config-filename"));
        var testConfig = underMtp ? XunitConfig.ReadTestConfig(assemblyPath, Option("--config-file")) : [];
        string Value(string name) =>
            setting($"xUnit/{name}") ?? testConfig.GetValueOrDefault(name, file.GetValueOrDefault(name)).ToString();

        var mode = Option("--parallel") ?? Value("ParallelMode");
        var runsInParallel =
            mode.Length > 0
                ? !mode.Equals("none", StringComparison.OrdinalIgnoreCase)
                : ParseFlag(Value("ParallelizeTestCollections")) ?? !facts.RunsSerially;
        if (!runsInParallel)
        {
            return 1;
        }

        return ParseThreads(Option("--max-threads") ?? Value("MaxParallelThreads"))
            ?? byDefault
            ?? Environment.ProcessorCount;
    }

    /// <summary>A count, or a multiple of the CPUs such as <c>0.5x</c>.</summary>
    private static int? ParseThreads(string text)
    {
        if (text.EndsWith('x') && double.TryParse(text[..^1], CultureInfo.InvariantCulture, out var factor))
        {
            return Math.Max(1, (int)(factor * Environment.ProcessorCount));
        }

        return int.TryParse(text, CultureInfo.InvariantCulture, out var threads) && threads > 0 ? threads : null;
    }

    private static bool? ParseFlag(string? text) => bool.TryParse(text, out var flag) ? flag : null;
}
