using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>A run on several workers that failed, until another such run passes.</summary>
/// <param name="TestCount">How many tests it ran.</param>
/// <param name="Suspects">The first of its failed tests that are not known to fail in one host too.</param>
/// <param name="WasAdvised">The user was told that they may share something.</param>
internal sealed record OpenFailure(string Build, int Workers, int TestCount, List<string> Suspects, bool WasAdvised);

/// <summary>What a project's earlier runs tell about a failure: whether workers are to blame, or the test.</summary>
/// <remarks>A build is known by its <see cref="BuildStamp"/>, and a test by its full name.</remarks>
internal sealed class RunHistory
{
    /// <summary>The most names in each list.</summary>
    public const int MaxNames = 2000;

    private const int MaxComparedLength = 200;

    public OpenFailure? Failure { get; set; }

    /// <summary>The build with which the whole suite last passed on several workers, or empty.</summary>
    public string ShardedPassBuild { get; set; } = "";

    /// <summary>The build that <see cref="OneHostRanAll"/> and <see cref="OneHostPassed"/> are about.</summary>
    public string OneHostBuild { get; set; } = "";

    /// <summary>
    /// Every test but those in <see cref="OneHostFailed"/> has passed in one host. It stands in for names that are
    /// too many, or not known.
    /// </summary>
    public bool OneHostRanAll { get; set; }

    public HashSet<string> OneHostPassed { get; } = [];

    /// <summary>The tests that failed when they last ran in one host, each with a digest of its message.</summary>
    public Dictionary<string, string> OneHostFailed { get; } = [];

    public bool FailedInOneHost(TestResult failure) =>
        OneHostFailed.GetValueOrDefault(failure.Test.FullName) == Digest(failure.Message);

    public bool PassedInOneHost(string test, string build) =>
        OneHostBuild == build && !OneHostFailed.ContainsKey(test) && (OneHostRanAll || OneHostPassed.Contains(test));

    public void AddOneHostRun(RunOutcomes run, string build)
    {
        var isWhole = !run.IsNarrowed && !run.IsCutShort && run.Failed.Count <= MaxNames;
        var ranAll = isWhole && (run.Passed.Count > MaxNames || run.TestCount == 0);
        if (ranAll || build != OneHostBuild)
        {
            OneHostBuild = build;
            OneHostRanAll = ranAll;
            OneHostPassed.Clear();
        }

        if (ranAll)
        {
            OneHostFailed.Clear();
        }
        else
        {
            AddPasses(run.Passed);
        }

        foreach (var failure in run.Failed.TakeWhile(_ => OneHostFailed.Count < MaxNames))
        {
            OneHostFailed[failure.Test.FullName] = Digest(failure.Message);
        }
    }

    /// <summary>Ports, times and ids differ from run to run, so digits are left out.</summary>
    private static string Digest(string? message)
    {
        var letters = (message ?? "").Take(MaxComparedLength).Where(character => !char.IsAsciiHexDigit(character));
        return StableHash.Of(string.Concat(letters)).ToString("x16", CultureInfo.InvariantCulture);
    }

    private void AddPasses(List<TestEntry> passed)
    {
        foreach (var test in passed)
        {
            OneHostFailed.Remove(test.FullName);
            if (!OneHostRanAll && OneHostPassed.Count < MaxNames)
            {
                OneHostPassed.Add(test.FullName);
            }
        }
    }
}
