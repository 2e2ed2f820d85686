using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.Internal;

/// <summary>
/// All that <see cref="NUnitAttempt"/> reaches by name in one copy of NUnit. It is all found before the first attempt,
/// since an attempt that is isolated but whose failures cannot be read would pass.
/// </summary>
internal sealed class NUnitMembers
{
    private readonly Type isolatedContext;
    private readonly PropertyInfo currentContext;
    private readonly PropertyInfo currentResult;
    private readonly PropertyInfo assertions;
    private readonly PropertyInfo status;
    private readonly PropertyInfo message;
    private readonly MethodInfo recordAssertion;

    /// <exception cref="MissingMemberException">Its message is the name of what this version lacks.</exception>
    public NUnitMembers(Assembly nunit)
    {
        var context = FindType(nunit, "NUnit.Framework.Internal.TestExecutionContext");
        isolatedContext = FindType(nunit, $"{context.FullName}+IsolatedContext");
        currentContext = FindProperty(context, "CurrentContext");
        currentResult = FindProperty(context, "CurrentResult");
        assertions = FindProperty(currentResult.PropertyType, "AssertionResults");

        var assertion = FindType(nunit, "NUnit.Framework.Interfaces.AssertionResult");
        status = FindProperty(assertion, "Status");
        message = FindProperty(assertion, "Message");
        recordAssertion = currentResult.PropertyType.GetMethod("RecordAssertion", [assertion])
            ?? throw new MissingMemberException("RecordAssertion");

        Failures = [FindStatus("Failed"), FindStatus("Error")];
        Warnings = [FindStatus("Warning")];
    }

    /// <summary>The statuses of assertions that fail a test.</summary>
    public object[] Failures { get; }

    public object[] Warnings { get; }

    public object CurrentResult => currentResult.GetValue(currentContext.GetValue(obj: null))!;

    /// <summary>One for each load context that has loaded NUnit, and none under other frameworks.</summary>
    public static NUnitMembers[] OfLoadedCopies()
    {
        var copies = new List<NUnitMembers>();
        foreach (var nunit in AppDomain.CurrentDomain.GetAssemblies().Where(IsNUnit))
        {
            try
            {
                copies.Add(new NUnitMembers(nunit));
            }
            catch (MissingMemberException error)
            {
                // Without isolation NUnit keeps its own record, so no failure is lost. It shows this with the test.
                Console.WriteLine(
                    $"ParallelTestSdk: NUnit {nunit.GetName().Version} has no {error.Message}, "
                        + "so an assertion that fails in one attempt of a wait may fail the test"
                );
            }
        }

        return [.. copies];
    }

    /// <summary>Replaces the current result with a new one, until it is disposed.</summary>
    public IDisposable Isolate() => (IDisposable)Activator.CreateInstance(isolatedContext)!;

    public IEnumerable<object> AssertionsOf(object result, object[] statuses) =>
        ((IEnumerable)assertions.GetValue(result)!)
            .Cast<object>()
            .Where(assertion => statuses.Contains(status.GetValue(assertion)));

    public string MessageOf(object assertion) => message.GetValue(assertion) as string ?? "";

    public void Record(object result, object assertion) => recordAssertion.Invoke(result, [assertion]);

    private static bool IsNUnit(Assembly assembly) =>
        assembly.FullName?.StartsWith("nunit.framework,", StringComparison.OrdinalIgnoreCase) == true;

    private static Type FindType(Assembly nunit, string name) =>
        nunit.GetType(name) ?? throw new MissingMemberException(name);

    private static PropertyInfo FindProperty(Type owner, string name) =>
        owner.GetProperty(name) ?? throw new MissingMemberException($"{owner.Name}.{name}");

    private object FindStatus(string name) =>
        status.PropertyType.GetField(name)?.GetValue(obj: null)
        ?? throw new MissingMemberException($"{status.PropertyType.Name}.{name}");
}
