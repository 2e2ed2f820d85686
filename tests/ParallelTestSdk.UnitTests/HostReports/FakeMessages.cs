using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.HostReports;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.UnitTests.HostReports;

/// <summary>The messages that Reqnroll writes for a feature with a scenario and an outline of two rows.</summary>
internal static class FakeMessages
{
    public const string Pay = "Shop.CartFeature.Pay";
    public const string FirstRow = """Shop.CartFeature.Add(count: "2", __pickleIndex: "1", exampleTags: [])""";
    public const string SecondRow = """Shop.CartFeature.Add("1","2",null)""";

    /// <summary>Of a feature that no host's file has.</summary>
    public const string Login = "Shop.LoginFeature.Works";

    private static readonly string[] Tests = [Pay, FirstRow, SecondRow];

    public static Dictionary<string, ScenarioTitle> Titles =>
        new()
        {
            [Pay] = new("Cart", "Pay now"),
            ["Shop.CartFeature.Add"] = new("CartFeature", "Add some"),
            [Login] = new("Login", "It works"),
        };

    /// <summary>What a host writes of the results that it reported. A failed scenario runs one more hook.</summary>
    public static List<string> Of(HostRun host, bool? success = null)
    {
        string Id(string name) => $"{name}@{host.Batch.Id}";

        List<object> messages =
        [
            new { testRunStarted = new { id = Id("run") } },
            new { meta = new { protocolVersion = "30" } },
            new { stepDefinition = new { id = Id("definition"), pattern = "a step" } },
            new { hook = new { id = Id("hook"), name = "after step" } },
            .. Feature(),
        ];
        foreach (var result in host.Reported)
        {
            var place = Array.IndexOf(Tests, result.Test.Name);
            messages.AddRange(Scenario(place, result.Outcome, Id));
        }

        success ??= host.Reported.TrueForAll(result => result.Outcome != Outcome.Failed);
        messages.Add(new { testRunFinished = new { success, testRunStartedId = Id("run") } });
        return messages.ConvertAll(message => JsonSerializer.Serialize(message));
    }

    private static IEnumerable<object> Feature()
    {
        object[] inRule = [new { scenario = new { id = "add", name = "Add some" } }];
        object[] children =
        [
            new { scenario = new { id = "pay", name = "Pay now" } },
            new { rule = new { children = inRule } },
        ];
        yield return new { source = new { uri = "Cart.feature" } };
        yield return new { gherkinDocument = new { uri = "Cart.feature", feature = new { name = "Cart", children } } };
        for (var place = 0; place < Tests.Length; place++)
        {
            string[] astNodeIds = place == 0 ? ["pay"] : ["add", "add"];
            object[] steps = [new { id = $"pickle-step-{place}" }];
            var name = place == 0 ? "Pay" : $"Add {place}";
            yield return new
            {
                pickle = new
                {
                    id = $"pickle-{place}",
                    uri = "Cart.feature",
                    name,
                    astNodeIds,
                    steps,
                },
            };
        }
    }

    private static IEnumerable<object> Scenario(int place, Outcome outcome, Func<string, string> id)
    {
        var (testCaseId, testCaseStartedId) = (id($"case-{place}"), id($"attempt-{place}"));
        var (stepId, hookStepId) = (id($"step-{place}"), id($"hook-step-{place}"));
        string[] stepDefinitionIds = [id("definition")];
        List<object> testSteps =
        [
            new
            {
                id = stepId,
                pickleStepId = $"pickle-step-{place}",
                stepDefinitionIds,
            },
        ];
        if (outcome == Outcome.Failed)
        {
            testSteps.Add(new { id = hookStepId, hookId = id("hook") });
        }

        var testStepResult = new { status = outcome.ToString().ToUpperInvariant() };
        yield return new
        {
            testCase = new
            {
                id = testCaseId,
                pickleId = $"pickle-{place}",
                testSteps,
                testRunStartedId = id("run"),
            },
        };
        yield return new
        {
            testCaseStarted = new
            {
                id = testCaseStartedId,
                testCaseId,
                attempt = 0,
            },
        };
        yield return new
        {
            attachment = new
            {
                testCaseStartedId,
                testStepId = stepId,
                body = "</script>",
            },
        };
        yield return new
        {
            testStepFinished = new
            {
                testCaseStartedId,
                testStepId = stepId,
                testStepResult,
            },
        };
        if (outcome == Outcome.Failed)
        {
            yield return new { testStepStarted = new { testCaseStartedId, testStepId = hookStepId } };
        }

        yield return new { testCaseFinished = new { testCaseStartedId, willBeRetried = false } };
    }
}
