using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.Html;

/// <summary>A command for the reader to copy.</summary>
/// <param name="Folder">Where to type it, from the name of the checkout on. Empty for any folder.</param>
internal sealed record Rerun(string Command, string Folder);

/// <summary>What the report adds to the saved failures: their source lines, and how to run them again.</summary>
internal sealed class FailureDetails
{
    private const int MaxExcerpts = 200;

    private readonly RunTotals totals;
    private readonly Dictionary<string, Checkout?> checkouts = [];
    private readonly Dictionary<RunIdentity, (RerunCommand Command, string Folder)> commands = [];
    private readonly Dictionary<SavedResult, SourceExcerpt?> excerpts = new(ReferenceEqualityComparer.Instance);

    /// <param name="currentFolder">Where to look for the checkout of a run from another machine.</param>
    public FailureDetails(RunTotals totals, string currentFolder)
    {
        this.totals = totals;
        foreach (var run in totals.Runs.Where(run => run.Results.Exists(HasFailedOnce)))
        {
            var project = run.Identity.Project;
            if (!checkouts.TryGetValue(project, out var checkout))
            {
                checkout = Checkout.Find(project, currentFolder);
                checkouts[project] = checkout;
            }

            commands[run.Identity] = CommandFor(run, checkout);
        }

        ReadExcerpts();
    }

    public static bool HasFailedOnce(SavedResult result) =>
        result.Outcome == Outcome.Failed || result.Earlier.Count > 0 || result.Quarantined;

    public SourceExcerpt? ExcerptOf(SavedResult attempt) => excerpts.GetValueOrDefault(attempt);

    /// <param name="run">One in which a test failed at least once.</param>
    public Rerun RerunOf(SavedRun run, IEnumerable<SavedResult> results)
    {
        var (command, folder) = commands[run.Identity];
        return new Rerun(command.For(results.Select(result => result.Test)), folder);
    }

    /// <summary>One for each project, framework and configuration with failed tests, on whichever nodes.</summary>
    public IEnumerable<Rerun> RerunsOfAll() =>
        totals
            .Runs.Where(run => run.Failures.Any())
            .GroupBy(run => (ProjectOf(run), run.Identity.Framework, run.Identity.Configuration))
            .Select(runs => RerunOf(runs.First(), runs.SelectMany(run => run.Failures)));

    /// <summary>
    /// The folders from the root to the project's nearest global.json, which <c>dotnet test</c> must find, since it
    /// chooses the platform.
    /// </summary>
    private static string[] FoldersToGlobalJson(Checkout checkout)
    {
        var folders = checkout.Project.Split('/')[..^1];
        while (folders.Length > 0 && !File.Exists(Path.Combine([checkout.Root, .. folders, "global.json"])))
        {
            folders = folders[..^1];
        }

        return folders;
    }

    private string ProjectOf(SavedRun run) =>
        checkouts[run.Identity.Project] is { } checkout ? $"{checkout.Root}/{checkout.Project}" : run.Identity.Project;

    /// <summary>A path within the checkout also works for a reader on another machine.</summary>
    private (RerunCommand Command, string Folder) CommandFor(SavedRun run, Checkout? checkout)
    {
        var identity = run.Identity;
        var isWindows = identity.Project is [_, ':', ..] or ['\\', '\\', ..];
        var namesFramework =
            RequestLabels.RequestOf(run) is { Framework.Length: > 0 }
            || totals.Runs.Any(other =>
                other.Identity.Assembly == identity.Assembly && other.Identity.Framework != identity.Framework
            );
        var folder = "";
        if (checkout is not null)
        {
            var folders = FoldersToGlobalJson(checkout);
            folder = string.Join('/', folders.Prepend(Path.GetFileName(checkout.Root)));
            identity = identity with { Project = string.Join('/', checkout.Project.Split('/')[folders.Length..]) };
        }

        return (new RerunCommand(identity, folder: "", namesFramework, isWindows), folder);
    }

    /// <summary>Failed tests come first, and the last failed attempt of each stands for its earlier ones.</summary>
    private void ReadExcerpts()
    {
        var failures = new List<(SavedResult Result, SourceExcerpts Sources)>();
        foreach (var run in totals.Runs)
        {
            if (checkouts.GetValueOrDefault(run.Identity.Project) is { } checkout)
            {
                var sources = new SourceExcerpts(checkout, run.Identity);
                failures.AddRange(run.Results.Where(HasFailedOnce).Select(result => (result, sources)));
            }
        }

        var failedFirst = failures.OrderByDescending(failure => failure.Result.Outcome == Outcome.Failed);
        foreach (var (result, sources) in failedFirst.Take(MaxExcerpts))
        {
            var attempts = result.Earlier.Append(result);
            if (attempts.LastOrDefault(attempt => !string.IsNullOrEmpty(attempt.StackTrace)) is { } last)
            {
                excerpts[last] = sources.For(last.StackTrace!);
            }
        }
    }
}
