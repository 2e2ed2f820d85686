using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>Words the advice for tests that may have failed because they ran on several workers.</summary>
/// <param name="diagnose">The command that diagnoses this project.</param>
/// <param name="guide">Where the guide is.</param>
/// <param name="findSerialSwitch">Names the setting with which the suite turns its own parallelism off, if any.</param>
internal sealed class RedRunAdvice(string diagnose, string guide, Func<string?> findSerialSwitch)
{
    private const string Check = "-p:ParallelWorkers=0";

    private string HowToFind =>
        $"To find what: {diagnose} (get it with: dotnet tool install --global ParallelTestSdk.Tool)";

    private string Guide => $"The guide \"My suite went red\": {guide}";

    /// <param name="suspects">The failures that are not known to happen in one host too.</param>
    /// <returns>Null if the tests are most likely just broken.</returns>
    public Advised? ForShardedRun(List<TestResult> suspects, RunHistory history, string build)
    {
        if (suspects.Count == 0)
        {
            return null;
        }

        var passedInOneHost = suspects.Count(suspect => history.PassedInOneHost(suspect.Test.FullName, build));
        List<string> evidence = [.. SignsInMessages(suspects)];
        if (passedInOneHost > 0)
        {
            evidence.Insert(0, $"{Share(passedInOneHost, suspects.Count)} passed in one host, with this build.");
        }

        // The suite has been green on several workers, so without other evidence the edit since then is to blame.
        if (evidence.Count == 0 && history.ShardedPassBuild.Length > 0 && history.ShardedPassBuild != build)
        {
            return null;
        }

        if (history.ShardedPassBuild.Length == 0 && findSerialSwitch() is { } serialSwitch)
        {
            evidence.Add($"The suite turns its own parallelism off ({serialSwitch}), as suites that share do.");
        }

        var failed = $"{Words.Count(suspects.Count, "test")} failed beside other workers";
        var headline = $"{failed}, and may share a file, port, database or static with other tests";
        if (evidence.Count == 0)
        {
            return new Advised($"{headline}. To check: {Check}", [HowToFind, Guide]);
        }

        if (passedInOneHost < suspects.Count)
        {
            evidence.Add($"To check, run without workers: dotnet test {Check}");
        }

        return new Advised($"{headline}:", [.. evidence, HowToFind, Guide]);
    }

    /// <param name="passedHere">How many of the failure's suspects have passed in this run.</param>
    public Advised ForOneHostRun(OpenFailure failure, int passedHere, string build)
    {
        var failed = $"the last sharded run failed {Words.Count(failure.Suspects.Count, "test")}";
        if (passedHere == 0)
        {
            return new Advised($"{failed}, which did not run here. `{diagnose}` starts from that run", []);
        }

        var which = passedHere == failure.Suspects.Count ? "which" : $"of which {passedHere}";
        var headline = $"{failed}, {which} passed here in one host. Tests may share something across workers";
        return failure.Build == build
            ? new Advised(headline, [HowToFind, Guide])
            : new Advised(
                headline,
                [$"If you have mended that, check with -p:ParallelWorkers={failure.Workers}", HowToFind]
            );
    }

    private static IEnumerable<string> SignsInMessages(List<TestResult> suspects)
    {
        foreach (var alike in suspects.GroupBy(suspect => CollisionSigns.In(suspect.Message)))
        {
            if (alike.Key != CollisionSign.None)
            {
                var messages = alike.Count() == 1 ? "A message speaks" : $"{alike.Count()} messages speak";
                yield return $"{messages} of {CollisionSigns.Describe(alike.Key)}.";
            }
        }
    }

    private static string Share(int count, int all)
    {
        if (count < all)
        {
            return $"{count} of them";
        }

        return all == 1 ? "It" : "They";
    }
}
