using System.Globalization;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>How many classes xUnit is set to run at once in one host.</summary>
internal static class XunitThreads
{
    /// <param name="setting">Looks up a run setting by its path, such as <c>xUnit/MaxParallelThreads</c>.</param>
    public static int Read(string assemblyPath, SuiteFacts facts, Func<string, string?> setting)
    {
        if (!XunitConfig.IsUsedBy(assemblyPath))
        {
            return 1;
        }

        var file = XunitConfig.ReadRunnerFile(assemblyPath);
        string? Value(string name) => setting($"xUnit/{name}") ?? file.GetValueOrDefault(name).ToString();
        if (ParseFlag(setting("RunConfiguration/DisableParallelization")) == true)
        {
            return 1;
        }

        var runsInParallel = ParseFlag(Value("ParallelizeTestCollections")) ?? !facts.RunsSerially;
        if (!runsInParallel)
        {
            return 1;
        }

        if (int.TryParse(Value("MaxParallelThreads"), CultureInfo.InvariantCulture, out var threads) && threads > 0)
        {
            return threads;
        }

        return Environment.ProcessorCount;
    }

    private static bool? ParseFlag(string? text) => bool.TryParse(text, out var flag) ? flag : null;
}
