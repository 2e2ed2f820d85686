using System.Text.Json.Nodes;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>
/// Joins the hosts' Cucumber messages into those of one run: each declaration once, one test case for each pickle, and
/// a retry as another attempt of that test case.
/// </summary>
internal sealed class MessageMerge
{
    private const string RunId = "parallel-test-sdk-run";

    private readonly RunResults run;
    private readonly IReadOnlyList<MessageFile> files;
    private readonly HashSet<HostRun> hostsWithFile;
    private readonly StandInMessages standIns;
    private readonly MessageIds ids = new();
    private readonly List<Envelope> declarations = [];
    private readonly List<MergedScenario> scenarios = [];
    private readonly List<Envelope> testCases = [];
    private readonly List<Envelope> standInEvents = [];
    private readonly HashSet<string> droppedSteps = [];

    /// <summary>The hosts' attempts that count, by their ids.</summary>
    private readonly Dictionary<string, (int Number, bool IsLast)> attempts = [];

    /// <param name="files">The whole ones, in the order of their batches.</param>
    /// <param name="titles">By test method.</param>
    public MessageMerge(
        RunResults run,
        IReadOnlyList<MessageFile> files,
        IReadOnlyDictionary<string, ScenarioTitle> titles
    )
    {
        this.run = run;
        this.files = files;
        hostsWithFile = [.. files.Select(file => file.Host)];
        standIns = new StandInMessages(run);
        JoinDeclarations();
        ChooseScenarios(titles);
        ShowFaults();
        if (scenarios.Exists(scenario => scenario.StandIn is not null))
        {
            declarations.Add(StandInMessages.Hook);
        }

        foreach (var scenario in scenarios)
        {
            JoinAttempts(scenario);
        }
    }

    public IEnumerable<string> Lines() => Messages().Select(message => message.ToLine());

    /// <summary>Whether a hook after all of a host's scenarios failed, which no retry runs again.</summary>
    private static bool FailedAfterScenarios(MessageFile file)
    {
        var end = file.Declarations.Find(message => message.Kind == "testRunFinished")!;
        return end["success"] == "false" && file.Scenarios.Count > 0 && !file.Scenarios.Any(test => test.HasFailed);
    }

    /// <summary>What makes two hosts' declarations the same one.</summary>
    private static string IdentityOf(Envelope declaration)
    {
        switch (declaration.Kind)
        {
            case "meta":
                return "meta";
            case "source" or "gherkinDocument":
                return $"{declaration.Kind} {declaration["uri"]}";
            case "pickle":
                return $"pickle {declaration["id"]}";
            default:
                var withoutId = declaration.Body.DeepClone().AsObject();
                withoutId.Remove("id");
                return $"{declaration.Kind} {withoutId.ToJsonString()}";
        }
    }

    private static string TitleOf(TestEntry test, IReadOnlyDictionary<string, ScenarioTitle> titles)
    {
        // A row's name holds its arguments, without which all rows would look alike.
        var isRow = test.Name.EndsWith(')');
        return isRow ? XmlReport.WithoutClass(test) : titles[test.Method].Title;
    }

    private static void Renumber(Envelope message, int attempt, bool isLast)
    {
        if (message.Kind == "testCaseStarted")
        {
            message.Body["attempt"] = attempt;
        }
        else if (message.Kind == "testCaseFinished")
        {
            message.Body["willBeRetried"] = !isLast;
        }
    }

    private bool IsLost(TestFinished final) =>
        run.HostOf(final.Result) is not { } host || !hostsWithFile.Contains(host);

    private void JoinDeclarations()
    {
        var firstOfIdentity = new Dictionary<string, Envelope>();
        foreach (var declaration in files.SelectMany(file => file.Declarations))
        {
            if (declaration.Kind == "testRunStarted")
            {
                ids.Replace(declaration["id"] ?? "", RunId);
            }
            else if (declaration.Kind != "testRunFinished")
            {
                var identity = IdentityOf(declaration);
                if (firstOfIdentity.TryAdd(identity, declaration))
                {
                    declarations.Add(declaration);
                }
                else if (declaration["id"] is { } id)
                {
                    ids.Replace(id, firstOfIdentity[identity]["id"]!);
                }
            }
        }
    }

    private void ChooseScenarios(IReadOnlyDictionary<string, ScenarioTitle> titles)
    {
        var matcher = new ScenarioMatcher(declarations, run, titles);
        var runs = files.SelectMany(file => file.Scenarios).ToLookup(scenario => scenario.TestCase["pickleId"]);
        var unmatchedFailures = 0;
        foreach (var pickle in declarations.Where(message => message.Kind == "pickle"))
        {
            var id = pickle["id"]!;
            if (matcher.ResultOf(id) is { } final)
            {
                scenarios.Add(MergedScenario.Of(pickle, runs[id], final, run, IsLost(final)));
            }
            else if (!matcher.DoesNotCount(id))
            {
                scenarios.Add(MergedScenario.OfUnmatched(pickle, runs[id]));
                unmatchedFailures += scenarios[^1].HasFailed ? 1 : 0;
            }
        }

        scenarios.RemoveAll(scenario => scenario.IsEmpty);
        AddUnmatched(matcher.Unmatched, unmatchedFailures, titles);
    }

    /// <param name="failedPickles">How many of the pickles without a known result have failed.</param>
    private void AddUnmatched(
        List<TestFinished> finals,
        int failedPickles,
        IReadOnlyDictionary<string, ScenarioTitle> titles
    )
    {
        // If the unmatched pickles cannot account for the unmatched failures, a failure shown twice beats one hidden.
        static bool HasFailed(TestFinished final) => final.Result.Outcome == Outcome.Failed;
        var hidesFailures = finals.Count(final => HasFailed(final) && !IsLost(final)) > failedPickles;
        var missing = finals.Where(final => IsLost(final) || (hidesFailures && HasFailed(final)));
        foreach (var feature in missing.GroupBy(final => final.Result.Test.Class))
        {
            var title = titles[feature.First().Result.Test.Method].Feature;
            AddStandInFeature(feature.Key, title, [.. feature], final => TitleOf(final.Result.Test, titles));
        }
    }

    /// <summary>The HTML report ignores the run's own success, so a fault needs a scenario to be seen.</summary>
    private void ShowFaults()
    {
        var reasons = run.ReasonsToAdd(showsFailure: scenarios.Exists(scenario => scenario.HasFailed));
        if (reasons.Count == 0)
        {
            return;
        }

        const string Title = "The run failed outside its scenarios";
        var test = new TestEntry(key: "", className: "", method: "", Title);
        var result = new TestResult(test, Outcome.Failed, Message: string.Join('\n', reasons));
        var fault = new TestFinished(result, Worker: 0) { At = (run.Ended - run.Started).TotalSeconds };
        AddStandInFeature("ParallelTestSdk", "ParallelTestSdk", [fault], _ => Title);
    }

    private void AddStandInFeature(string uri, string title, List<TestFinished> finals, Func<TestFinished, string> name)
    {
        var feature = standIns.Feature(uri, title, [.. finals.Select(name)]);
        declarations.AddRange(feature);
        foreach (var (pickle, final) in feature.Where(message => message.Kind == "pickle").Zip(finals))
        {
            scenarios.Add(new MergedScenario(pickle, Runs: [], final));
        }
    }

    /// <summary>The last attempt's test case stands for all, since viewers show the steps of that attempt.</summary>
    private void JoinAttempts(MergedScenario scenario)
    {
        var standIn = scenario.StandIn;
        var testCase = standIn is null ? scenario.Runs[^1].TestCase : standIns.TestCase(scenario.Pickle, RunId);
        foreach (var hostScenario in scenario.Runs)
        {
            droppedSteps.UnionWith(ids.ReplaceTestCase(hostScenario.TestCase, testCase));
        }

        var attemptIds = scenario.Runs.SelectMany(hostScenario => hostScenario.Attempts).ToList();
        for (var number = 0; number < attemptIds.Count; number++)
        {
            attempts[attemptIds[number]] = (number, IsLast: standIn is null && number == attemptIds.Count - 1);
        }

        ids.Apply(testCase.Body);
        testCases.Add(testCase);
        if (standIn is not null)
        {
            standInEvents.AddRange(standIns.Attempt(testCase, attemptIds.Count, standIn));
        }
    }

    private IEnumerable<Envelope> Messages()
    {
        var start = new JsonObject { ["timestamp"] = StandInMessages.Timestamp(run.Started), ["id"] = RunId };
        var end = new JsonObject
        {
            ["success"] = !scenarios.Exists(scenario => scenario.HasFailed) && !files.Any(FailedAfterScenarios),
            ["timestamp"] = StandInMessages.Timestamp(run.Ended),
            ["testRunStartedId"] = RunId,
        };
        return declarations
            .Prepend(new Envelope("testRunStarted", start))
            .Concat(testCases)
            .Concat(HostEvents())
            .Concat(standInEvents)
            .Append(new Envelope("testRunFinished", end));
    }

    private IEnumerable<Envelope> HostEvents()
    {
        foreach (var message in files.SelectMany(file => file.Events()))
        {
            var attemptId = message.Kind == "testCaseStarted" ? message["id"] : message["testCaseStartedId"];
            if (!string.IsNullOrEmpty(attemptId))
            {
                if (
                    !attempts.TryGetValue(attemptId, out var attempt)
                    || droppedSteps.Contains(message["testStepId"] ?? "")
                )
                {
                    continue;
                }

                Renumber(message, attempt.Number, attempt.IsLast);
            }

            ids.Apply(message.Body);
            yield return message;
        }
    }
}
