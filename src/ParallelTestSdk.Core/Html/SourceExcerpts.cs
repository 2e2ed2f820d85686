using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.RedRuns;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.Html;

/// <summary>The lines around the one at which a test failed.</summary>
/// <param name="First">The number of the first of <paramref name="Lines"/>.</param>
/// <param name="IsNewer">The file was written after the tests were built, so its lines may have moved.</param>
internal sealed record SourceExcerpt(SourceLine Place, int First, IReadOnlyList<string> Lines, bool IsNewer);

/// <summary>Reads the source lines at which the tests of one run failed.</summary>
internal sealed class SourceExcerpts(Checkout checkout, RunIdentity run)
{
    private const int LinesAround = 3;
    private const int MaxLineLength = 200;
    private const int MaxFileBytes = 2_000_000;
    private const int MaxFramesTried = 20;

    private DateTime? builtAt;

    /// <returns>Null if no frame names a line that a source file of the checkout has.</returns>
    public SourceExcerpt? For(string stackTrace) =>
        StackFrames
            .In(stackTrace, checkout.RootInRun)
            .Take(MaxFramesTried)
            .Select(Read)
            .FirstOrDefault(excerpt => excerpt is not null);

    private static string Shorten(string line) => line.Length > MaxLineLength ? line[..MaxLineLength] + "..." : line;

    private SourceExcerpt? Read(SourceLine place)
    {
        try
        {
            // A pipe or a device has no length, and reading one might never end.
            if (place.Number < 1 || checkout.SourceFile(place.File) is not { Length: > 0 and <= MaxFileBytes } file)
            {
                return null;
            }

            var first = Math.Max(1, place.Number - LinesAround);
            var lines = File.ReadLines(file.FullName).Take(place.Number + LinesAround).Skip(first - 1).ToList();
            if (first + lines.Count <= place.Number)
            {
                return null;
            }

            builtAt ??= FindBuildTime();
            return new SourceExcerpt(place, first, lines.ConvertAll(Shorten), file.LastWriteTimeUtc > builtAt);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }

    /// <summary>
    /// With <c>--no-build</c> a file may have changed before the run. The newest assembly counts, since a change in a
    /// referenced project need not rebuild the tests' own.
    /// </summary>
    private DateTime FindBuildTime()
    {
        var started = run.Started.UtcDateTime;
        var isInCheckout = run.AssemblyPath.StartsWith(checkout.Root, StringComparison.Ordinal);
        if (!isInCheckout || !File.Exists(run.AssemblyPath))
        {
            return started;
        }

        var newest = BuildStamp.TimeOf(run.AssemblyPath) ?? started;
        return newest < started ? newest : started;
    }
}
