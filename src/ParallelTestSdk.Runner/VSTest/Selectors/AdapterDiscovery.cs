using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>Lists the tests of xUnit and MSTest by asking their adapter, which applies the user's filter.</summary>
internal sealed class AdapterDiscovery(RunRequest request, string assembly)
{
    private readonly ClassNames classNames = ClassNames.Of(request.Source);
    private readonly List<WireTest> tests = [];
    private readonly HashSet<string> adapters = [];
    private readonly HashSet<string> internedNames = [];

    public (Discovery, Selector) Run(HostSession host)
    {
        var failure = host.Connect() is { } connection ? ListTests(connection, host) : DescribeDeath(host);
        if ((failure ?? WhyNotSelectable()) is { } whyNot)
        {
            return (Discovery.None(whyNot), new Selector(classNames));
        }

        var ties = FilterSelector.TiesByMethod(tests.Select(test => test.FullName).ToHashSet());
        var inventory = new Inventory(assembly, tests.Select(test => EntryOf(test, ties)));
        var selector = new FilterSelector(inventory, request.Filter, adapters.FirstOrDefault() ?? "", classNames);
        return (new Discovery(inventory), selector);
    }

    private static string DescribeDeath(HostSession host) =>
        $"the host died during discovery: {FirstLine(host.EndAndDescribeDeath())}";

    private static string FirstLine(string text) => text.Split('\n')[0];

    /// <returns>Why discovery failed, or null.</returns>
    private string? ListTests(Connection connection, HostSession host)
    {
        string? firstError = null;
        connection.Send(Message.InitializeDiscovery, request.WriteAdapterPaths);
        connection.Send(Message.StartDiscovery, request.WriteDiscovery);
        while (connection.Receive() is { } message)
        {
            var json = message.ReadPayload();
            switch (message.Type)
            {
                case Message.Log when message.ReadError() is { } error:
                    firstError ??= $"discovery reported an error: {FirstLine(error)}";
                    break;
                case Message.TestsFound:
                    TestCaseReader.ReadTests(ref json, Add);
                    break;
                case Message.DiscoveryCompleted:
                    var lastTests = json;
                    lastTests.Find("LastDiscoveredTests"u8);
                    TestCaseReader.ReadTests(ref lastTests, Add);
                    return firstError ?? WhyIncomplete(json);
            }
        }

        return DescribeDeath(host);
    }

    /// <param name="completion">Stands on the payload of the host's closing message.</param>
    private string? WhyIncomplete(Utf8JsonReader completion)
    {
        var aborted = completion;
        if (aborted.Find("IsAborted"u8) && aborted.GetBoolean())
        {
            return "discovery was aborted";
        }

        var total = completion;
        if (total.Find("TotalTests"u8) && total.GetInt64() > tests.Count)
        {
            return $"discovery counted {total.GetInt64()} tests but listed {tests.Count}";
        }

        return null;
    }

    private string? WhyNotSelectable()
    {
        foreach (var adapter in adapters)
        {
            if (!TestNames.IsXunit(adapter) && !TestNames.IsMSTest(adapter))
            {
                return $"the selection of the adapter {adapter} is not known to be exact";
            }
        }

        return null;
    }

    private void Add(WireTest test)
    {
        adapters.Add(test.Adapter);
        tests.Add(test with { FullName = Intern(test.FullName) });
    }

    private AdapterTest EntryOf(WireTest test, ILookup<string, string> ties) =>
        new(test, Intern(classNames.ClassOfMethod(test.FullName)), test.FullName)
        {
            Traits = test.Traits ?? (IReadOnlyList<Trait>)[],
            Ties = [.. ties[test.FullName]],
        };

    /// <summary>Many tests have the same class or method, and they share one string for it.</summary>
    private string Intern(string name)
    {
        if (internedNames.TryGetValue(name, out var first))
        {
            return first;
        }

        internedNames.Add(name);
        return name;
    }
}
