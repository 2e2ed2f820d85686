namespace Ledger;

public class Unsteady
{
    // The second row does not exist in a process where this source is scripted to fail.
    private static readonly string[] Names = Probe.Allows("source:Ledger.Unsteady") ? ["Stays", "Vanishes"] : ["Stays"];

    private static IEnumerable<TestCaseData> Data => Names.Select(name => new TestCaseData(name).SetName(name));

    [TestCaseSource(nameof(Data))]
    public void Row(string name) => Probe.Test(this, method: name);
}
