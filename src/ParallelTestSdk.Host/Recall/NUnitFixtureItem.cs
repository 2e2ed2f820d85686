using System.Reflection;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Host.Recall;

/// <summary>
/// NUnit's work item for one fixture. To start it, NUnit sets the item's state, and then reads the fixture's run state.
/// We set the run state, and then read the item's state, so at least one side sees what the other did.
/// </summary>
internal sealed class NUnitFixtureItem
{
    private readonly object item;
    private readonly object test;
    private readonly object result;
    private readonly object properties;
    private readonly PropertyInfo state;
    private readonly PropertyInfo runState;
    private readonly PropertyInfo message;
    private readonly MethodInfo setProperty;
    private readonly FieldInfo children;
    private readonly FieldInfo setUpCommand;
    private readonly object runnable;
    private readonly object skipped;

    /// <summary>Every member is looked up here, before any fixture is changed.</summary>
    public NUnitFixtureItem(object item)
    {
        this.item = item;
        test = LiveObjects.Get(item, "Test")!;
        result = LiveObjects.Get(item, "Result")!;
        properties = LiveObjects.Get(test, "Properties")!;
        TypeName = (string)LiveObjects.Get(test, "ClassName")!;
        state = LiveObjects.Property(item, "State");
        runState = LiveObjects.Property(test, "RunState");
        message = LiveObjects.Property(result, "Message");
        children = LiveObjects.FieldNamed(item, "<Children>k__BackingField");
        setUpCommand = LiveObjects.FieldNamed(item, "_setupCommand");
        runnable = Enum.Parse(runState.PropertyType, "Runnable");
        skipped = Enum.Parse(runState.PropertyType, "Skipped");

        var bag = properties.GetType();
        setProperty = new RequiredMembers(bag.Assembly).Method(bag, "Set", typeof(string), typeof(object));
    }

    public string TypeName { get; }

    /// <summary>
    /// It is to run, and has not started. A fixture under a set-up fixture that failed stays ready, but has a message.
    /// </summary>
    public bool IsWaiting => IsIn("Ready") && runnable.Equals(runState.GetValue(test)) && Message.Length == 0;

    private string Message => (string?)message.GetValue(result) ?? "";

    /// <returns>Whether NUnit will skip it, or has. If not, it has just started.</returns>
    public bool TrySkip()
    {
        setProperty.Invoke(properties, ["_SKIPREASON", RecallFiles.SkipReason]);
        Interlocked.MemoryBarrier();
        runState.SetValue(test, skipped);

        // NUnit has no barrier between its write and its read.
        Interlocked.MemoryBarrierProcessWide();
        if (IsIn("Ready"))
        {
            return true;
        }

        // NUnit may have read either run state. It shows which before it runs a test or a set-up.
        SpinWait.SpinUntil(() => Message.Length > 0 || setUpCommand.GetValue(item) is not null || IsIn("Complete"));
        return Message == RecallFiles.SkipReason;
    }

    /// <summary>The reason stays, so that the results can be told from real ones if NUnit is skipping it now.</summary>
    public void Unskip() => runState.SetValue(test, runnable);

    /// <summary>Else NUnit reports each as skipped. The list is replaced, since NUnit may be reading it.</summary>
    public void RemoveTests() => children.SetValue(item, Activator.CreateInstance(children.FieldType));

    private bool IsIn(string name) => state.GetValue(item)!.ToString() == name;
}
