using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>Lists the tests of xUnit and MSTest by asking their adapter, which applies the user's filter.</summary>
internal sealed class AdapterDiscovery(RunRequest request, string assembly)
{
    private readonly List<TestEntry> tests = [];
    private readonly HashSet<string> adapters = [];
    private readonly HashSet<string> names = [];

    public (Discovery, Selector) Run(HostSession host)
    {
        var failure = host.Connect() is { } connection ? Converse(connection, host) : Died(host);
        var inventory = new Inventory(assembly, tests);
        var why = failure
            ?? (
                adapters.FirstOrDefault(adapter => !TestNames.IsXunit(adapter) && !TestNames.IsMSTest(adapter))
                    is { } other
                    ? $"the selection of the adapter {other} is not known to be exact"
                    : null
            )
            ?? (FilterSelector.Unselectable(inventory) is { } name ? $"no filter can name the test {name}" : null);
        return why is null
            ? (new(inventory), new FilterSelector(inventory, request.Filter, adapters.FirstOrDefault() ?? ""))
            : (Discovery.None(why), new Selector());
    }

    private static string Died(HostSession host) => $"the host died during discovery: {host.Death().Split('\n')[0]}";

    private string? Converse(Connection connection, HostSession host)
    {
        string? error = null;
        connection.Send(Message.InitializeDiscovery, request.WriteAdapterPaths);
        connection.Send(Message.StartDiscovery, request.WriteDiscovery);
        while (connection.Receive() is { } message)
        {
            var json = message.ReadPayload();
            switch (message.Type)
            {
                case Message.Log when message.ReadLog() is { Level: 2 } log:
                    error ??= $"discovery reported an error: {log.Text.Split('\n')[0]}";
                    break;
                case Message.TestsFound:
                    TestCaseReader.ReadTests(ref json, Add);
                    break;
                case Message.DiscoveryCompleted:
                    var total = json;
                    var aborted = json;
                    json.Find("LastDiscoveredTests"u8);
                    TestCaseReader.ReadTests(ref json, Add);
                    return error
                        ?? (aborted.Find("IsAborted"u8) && aborted.GetBoolean() ? "discovery was aborted" : null)
                        ?? (
                            total.Find("TotalTests"u8) && total.GetInt64() > tests.Count
                                ? $"discovery counted {total.GetInt64()} tests but listed {tests.Count}"
                                : null
                        );
            }
        }

        return Died(host);
    }

    private void Add(WireTest test)
    {
        adapters.Add(test.Adapter);
        tests.Add(
            new AdapterTest(test, Shared(TestNames.ClassOfMethod(test.FullName)), Shared(test.FullName))
            {
                Traits = test.Traits ?? (IReadOnlyList<Trait>)[],
            }
        );
    }

    private string Shared(string name) => names.Add(name) || !names.TryGetValue(name, out var first) ? name : first;
}
