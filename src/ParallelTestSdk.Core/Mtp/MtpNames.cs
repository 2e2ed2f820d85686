using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Mtp;

/// <summary>
/// Gives the tests of an MTP application the class and method names that they have under VSTest, so that one runtime
/// log serves both.
/// </summary>
internal static class MtpNames
{
    public static TestEntry Identify(
        ClassNames classNames,
        string uid,
        string name,
        string typeName,
        string method,
        IReadOnlyList<Trait>? traits = null,
        IReadOnlyList<string>? ties = null
    )
    {
        // TUnit adds a class's arguments to its name.
        var className = classNames.ClassOfInstance(typeName);
        var fullMethod = className.Length == 0 ? name : $"{className}.{method}";
        return new TestEntry(uid, className, fullMethod, name) { Traits = traits ?? [], Ties = ties ?? [] };
    }

    /// <summary>The bridge's journal gives the class, the method and the node's id in place of a full name.</summary>
    /// <param name="nunit">NUnit's ids are its full names, which say more than its class names do.</param>
    public static IdentifyTest InJournal(IdentifyTest nunit, ClassNames classNames) =>
        (adapter, _, names, displayName) =>
        {
            if (names.Split('\0', 3) is not [var typeName, var method, var uid])
            {
                throw new InvalidDataException("This is not the journal of an MTP host.");
            }

            if (TestNames.IsNUnit(adapter))
            {
                return nunit(adapter, uid, uid, displayName);
            }

            return Identify(classNames, uid, displayName, typeName, method);
        };
}
