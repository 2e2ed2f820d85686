using System.Reflection;

namespace ParallelTestSdk.PackageTests.Upstream;

/// <summary>The test library's waits reach into NUnit by name, and must miss a member before they rely on it.</summary>
public class NUnitWaitTests
{
    [Theory]
    [InlineData("Internal.TestExecutionContext", null)]
    [InlineData("Internal.TestExecutionContext+IsolatedContext", null)]
    [InlineData("Internal.TestExecutionContext", "CurrentContext")]
    [InlineData("Internal.TestExecutionContext", "CurrentResult")]
    [InlineData("Internal.TestResult", "AssertionResults")]
    [InlineData("Internal.TestResult", "RecordAssertion")]
    [InlineData("Interfaces.AssertionResult", null)]
    [InlineData("Interfaces.AssertionResult", "Status")]
    [InlineData("Interfaces.AssertionResult", "Message")]
    [InlineData("Interfaces.AssertionStatus", "Failed")]
    [InlineData("Interfaces.AssertionStatus", "Error")]
    [InlineData("Interfaces.AssertionStatus", "Warning")]
    public void Each_member_is_missed(string typeName, string? memberName)
    {
        var folder = Path.GetDirectoryName(Sample.Named("NUnit4").Assembly)!;
        using var intact = new LoadedPackage(folder);
        var type = intact.Library("nunit.framework").GetType($"NUnit.Framework.{typeName}", throwOnError: true)!;
        var member = memberName is null ? type : type.GetMember(memberName).First(HasAtMostOneParameter);
        using var changed = new LoadedPackage(folder, HiddenMember.Of(member));

        FindMembers(intact);
        var error = Assert.Throws<TargetInvocationException>(() => FindMembers(changed));

        Assert.EndsWith(member.Name, Assert.IsType<MissingMemberException>(error.InnerException).Message);
    }

    private static bool HasAtMostOneParameter(MemberInfo member) =>
        member is not MethodInfo method || method.GetParameters().Length == 1;

    private static void FindMembers(LoadedPackage context)
    {
        var library = context.Library("ParallelTestSdk.Library");
        var table = library.GetType("ParallelTestSdk.Internal.NUnitMembers", throwOnError: true)!;
        Activator.CreateInstance(table, context.Library("nunit.framework"));
    }
}
