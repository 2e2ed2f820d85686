namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>How older versions of NUnit and its adapter treat a selection.</summary>
internal sealed record NUnitVersions(Version Framework, Version Adapter)
{
    /// <summary>The first that leaves a selection with a category in it as it is, and has a strict mode.</summary>
    private static readonly Version AdapterThatKeepsSelections = new(4, 2);

    /// <summary>Before this version, each fixture of a filtered tree becomes a plain suite.</summary>
    private static readonly Version FrameworkThatKeepsFixtures = new(3, 12);

    /// <summary>Whether a user's selection may run the explicit tests that it matches, even beside others.</summary>
    public bool MayRunExplicitTests => Adapter < AdapterThatKeepsSelections;

    /// <summary>
    /// The adapters 4.0 and 4.1 turn our selection into a list of names, which runs explicit tests and loses rows with
    /// generated names. Any adapter from 4 on finds no tests in a plain suite, and drops their results. Neither happens
    /// when it reads the tree as the adapter 3 did, which ignores this setting.
    /// </summary>
    public IReadOnlyList<(string Path, string Value)> SettingsForSelection =>
        Adapter < AdapterThatKeepsSelections || Framework < FrameworkThatKeepsFixtures
            ? [("NUnit/DiscoveryMethod", "Legacy")]
            : [];
}
