using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Remedies;

namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>What the diagnosis of a whole run must know of its project.</summary>
/// <param name="CommonFolders">The folders that tests have in common without a collision.</param>
/// <param name="KnowsAllClasses">The failed run was of the whole suite.</param>
internal sealed record SuiteProject(
    string Folder,
    Func<SuiteSettings> ReadSettings,
    Func<string[]> CommonFolders,
    bool HasWorkerHooks,
    bool KnowsAllClasses
);

/// <summary>Explains at once all the failures that have one cause: a shared resource, or state in a host.</summary>
/// <remarks>Each method prints its findings, and returns the failures that they explain.</remarks>
internal sealed class SuiteDiagnosis(SuiteTrials trials, SuiteProject project, Action<string> print)
{
    /// <summary>From this many failed classes on, one finding for each would say the same again and again.</summary>
    public const int Many = 3;

    private Survey? survey;

    private Survey Survey => survey ??= new Survey(trials, project.ReadSettings(), project.CommonFolders());

    public List<TestOccurrence> ExplainCollisions(IReadOnlyList<TestOccurrence> failures)
    {
        var remedies = new OwnResourceRemedies(Survey.Settings, IsInTempFolder, !project.HasWorkerHooks);
        var search = new CollisionSearch(trials, Survey, remedies);

        // The tests of one class may collide over different things.
        var classes = failures.Select(failure => failure.Class.Name).ToHashSet();
        var collisions = search.Run(trials.FailedRun.Failures.Where(failure => classes.Contains(failure.Class.Name)));
        if (collisions.Count == 0)
        {
            return [];
        }

        var explained = failures
            .Where(failure =>
                collisions.Exists(found => found.Failures.Exists(other => other.Class.Name == failure.Class.Name))
            )
            .ToList();
        var groups = collisions.ConvertAll(found => new GroupRemedy(
            $"Shared {found.Resource.Noun} {found.Resource.ShortName}",
            GroupRule.OneAtOnce,
            found.Users
        ));
        var groupTrial = TryGroups(groups, explained);
        foreach (var collision in collisions)
        {
            var text = new CollisionText(collision, SourceSearch.Find(project.Folder, collision.Resource));
            Print(text.Lines(remedies.WithCodeChange(collision.Resource), search.WhyStopped));
        }

        Print(groupTrial.Lines.Instructions("Or, to run those classes one at a time"));
        Print(groupTrial.Report());
        return explained;
    }

    /// <summary>For classes that fail alone: they need others in their host, or they are broken.</summary>
    public List<TestOccurrence> ExplainFailuresAlone(IReadOnlyList<TestOccurrence> failures)
    {
        var failedAlone = failures.Where(Survey.FailedAlone).ToList();
        if (failedAlone.Count == 0)
        {
            return [];
        }

        var inOneHost = trials.InOneHost(trials.Classes);
        var broken = failedAlone.FindAll(failure => inOneHost.HasFailed(failure.Class.Name));
        var explained = failedAlone.Except(broken).ToList();
        if (explained.Count > 0)
        {
            ExplainSharedState(explained, inOneHost);
        }

        if (broken.Count >= Many)
        {
            print($"{Words.Classes(broken.Count)} fail alone, and with the whole suite in one host: {Names(broken)}.");
            print("They are broken, or need something outside the tests. No setting avoids that; --test looks at one.");
            explained.AddRange(broken);
        }

        return explained;
    }

    public GroupTrial TryGroups(IReadOnlyList<GroupRemedy> groups, IEnumerable<TestOccurrence> mustPass)
    {
        var trial = new GroupTrial(trials, groups, project.KnowsAllClasses);
        trial.Run([.. mustPass.Select(failure => failure.Class.Name)]);
        return trial;
    }

    private static string Names(IEnumerable<TestOccurrence> failures) =>
        Words.FirstFew([.. failures.Select(failure => failure.Class.Name).Order(StringComparer.Ordinal)]);

    /// <summary>The project itself may be there.</summary>
    private bool IsInTempFolder(string path) =>
        path.StartsWith(Path.GetTempPath(), StringComparison.OrdinalIgnoreCase)
        && !path.StartsWith(project.Folder + Path.DirectorySeparatorChar, StringComparison.OrdinalIgnoreCase);

    private void ExplainSharedState(List<TestOccurrence> failures, SuiteResult inOneHost)
    {
        // Some passed in the failed run only because they happened to be in the right host.
        var needy = Survey.Result.Failures.FindAll(failure => !inOneHost.HasFailed(failure.Class.Name));
        var needyClasses = needy.ConvertAll(failure => failure.Class.Name);
        var needed = FindNeeded(needyClasses);
        var group = new GroupRemedy(
            "SharedState",
            GroupRule.Together,
            needed.Concat(needyClasses).Order(StringComparer.Ordinal)
        );
        var trial = TryGroups([group], failures);

        var subject =
            needy.Count == 1 ? "1 class fails alone and passes" : $"{Words.Classes(needy.Count)} fail alone and pass";
        var with = needed.Count > 0 ? $" with {Words.FirstFew(needed)}" : " together";
        print($"{subject} in one host{with}: {Names(needy)}. They share state, such as a static field.");
        Print(trial.Lines.Instructions("To keep them in one host"));
        Print(trial.Report());
    }

    /// <returns>If the time runs out, the fewest classes with which they have passed so far.</returns>
    private List<string> FindNeeded(List<string> needy)
    {
        var fewest = trials.Classes.Except(needy).ToList();
        bool Passes(IReadOnlyList<string> others)
        {
            var passed = !needy.Exists(trials.InOneHost([.. needy, .. others]).HasFailed);
            fewest = passed && others.Count < fewest.Count ? [.. others] : fewest;
            return passed;
        }

        try
        {
            return new NeededClasses(Passes).Among(fewest);
        }
        catch (ExperimentException stop)
        {
            print($"The group may be larger than it must be. {OutputLine.Safe(stop.Message)}");
            return fewest;
        }
    }

    private void Print(IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            print(line);
        }
    }
}
