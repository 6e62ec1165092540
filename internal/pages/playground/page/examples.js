// The example tabs. A tenant's text goes into them only as a quoted string, and never into a comment.
/** @import { Facts } from "./types" */
import { quote } from "./facts.js";

/** Gives a tab's text, or nothing for a caller who could not run it. @typedef {(facts: Facts) => string | false | undefined} Example */

// A comment has 44 characters to a line, which the editor shows in a window of 1200 pixels.
const welcome = `# Welcome to Grantbook. Press the play
# button, or Ctrl+Enter, to run a tab.
# Ctrl+Space completes, and the book at the
# top left opens the API reference.`;

const previewOnly = `# This only previews the change. To save it,
# set dryRun to false.`;

const callerQuery = `query WhoAmI {
  caller {
    subject
    kind
    level
    tenant {
      slug
      name
    }
  }
}`;

/**
 * The end of a mutation: what it did, as far as the caller may see it.
 * @param {Facts} facts
 * @param {"gained" | "lost"} list
 */
function change({ can }, list) {
  const users = `
        users(first: 10) {
          nodes {
            user
            ${list}
          }
        }`;
  return `    change {
      changed
      impact {
        userCount${can("users.read") && can("decisions.read") ? users : ""}
      }
    }`;
}

/**
 * @param {Facts} facts
 * @param {string} name
 * @param {"add" | "remove"} edit
 */
function changeRole(facts, name, edit) {
  return `${facts.saves ? "# Set dryRun to true to see that without\n# saving." : previewOnly}

mutation ${name} {
  changeRolePermissions(
    input: {
      role: ${quote(facts.role)}
      ${edit}: [${quote(facts.permission)}]
    }
    reason: "Trying the Playground"
    dryRun: ${!facts.saves}
  ) {
${change(facts, edit === "add" ? "gained" : "lost")}
  }
}`;
}

/** @param {Facts} facts */
const atScope = ({ scope }) => (scope ? `scope: ${quote(scope)}` : "");

/** @param {Facts} facts */
const scopeArgument = (facts) => (facts.scope ? `(${atScope(facts)})` : "");

/** @type {Example} */
const whoAmI = ({ isUser, caller }) =>
  !isUser &&
  `${welcome}
#
${
  caller.tenant
    ? "# You are in a tenant, but none of its\n# users, so `caller` takes the place of\n# `me`."
    : "# You are in no tenant. Enter one above, for\n# examples about its roles and people."
}

${callerQuery}`;

/** @type {Example} */
const myAccess = (facts) =>
  facts.isUser &&
  `${welcome}
#
# What may I do? This is the one request
# that a frontend needs.

query MyAccess {
  me {
    id
    access${scopeArgument(facts)} {
      permissionKeys
      menu {
        module
        items {
          label
          path
        }
      }
    }
  }
}`;

/** @type {Example} */
const newPermission = (facts) =>
  facts.firstPermission &&
  `# A permission is one thing that someone may
# do. Your code asks about it by its key.
#
${previewOnly}

mutation NewPermission {
  createPermission(
    input: {
      key: ${quote(facts.firstPermission)}
      name: "View orders"
    }
    dryRun: true
  ) {
${change(facts, "gained")}
  }
}`;

/** @type {Example} */
const newRole = (facts) =>
  facts.firstRole &&
  `# A role is a named set of permissions.
#
${previewOnly}

mutation NewRole {
  createRole(
    input: {
      key: ${quote(facts.firstRole)}
      name: "Viewer"
      permissions: [${quote(facts.permission)}]
    }
    dryRun: true
  ) {
    role {
      key
      permissionKeys
    }
  }
}`;

/** @type {Example} */
const takeAway = (facts) =>
  facts.role &&
  `# Take a permission from a role. \`impact\`
# says who loses it.
#
${changeRole(facts, "TakeAway", "remove")}`;

/** @type {Example} */
const askAgain = (facts) =>
  facts.isUser &&
  `# \`check\` answers one question, and says
# why. Ask again after an admin has changed
# your role: the answer follows at once,
# with the same token.

query AskAgain {
  check(${[`permission: ${quote(facts.permission)}`, atScope(facts)].filter(Boolean).join(", ")}) {
    allowed
    reason
  }
}`;

/** @type {Example} */
const live = (facts) =>
  facts.isUser &&
  `# Start this, and leave it running. The
# answer changes whenever your access does.

subscription Live {
  myAccess${scopeArgument(facts)} {
    revision
    permissionKeys
  }
}`;

/** @type {Example} */
const giveBack = (facts) =>
  facts.role &&
  `# Put the permission back. While the role
# has it, \`changed\` is false. \`impact\` says
# who gains it.
#
${changeRole(facts, "GiveBack", "add")}`;

/** @type {Example} */
const assign = (facts) =>
  facts.newMember &&
  `# Give someone a role. The input also takes
# a \`scope\`, and \`validUntil\` for an end.
#
${previewOnly}

mutation Assign {
  assignRole(
    input: {
      user: ${quote(facts.newMember)}
      role: ${quote(facts.role)}
    }
    dryRun: true
  ) {
${change(facts, "gained")}
  }
}`;

/** @type {Example} */
function whoAndWhy({ can, permission, user }) {
  const why = `
  check(
    user: ${quote(user)}
    permission: ${quote(permission)}
  ) {
    allowed
    reason
    sources {
      kind
      key
    }
  }`;
  return (
    can("decisions.read") &&
    `# Who has a permission? \`check\` says why one
# person has it, or has not.

query WhoAndWhy {
  holders(permission: ${quote(permission)}) {
    nodes {
      id
      name
    }
  }${user ? why : ""}
}`
  );
}

/** @type {Example} */
const roles = ({ can }) =>
  can("roles.read") &&
  `# The tenant's roles. Add \`permissionKeys\`
# to see what each one holds.

query Roles {
  roles {
    key
    name
    level
  }
}`;

/** @type {Example} */
const auditLog = ({ can }) =>
  can("audit.read") &&
  `# The latest changes, who made them and why.
# Add \`before\` and \`after\` to see exactly
# what each one changed.

query AuditLog {
  auditLog(first: 5) {
    nodes {
      revision
      time
      actor
      action
      target
      reason
    }
  }
}`;

/** @type {Example} */
const tenants = ({ caller }) =>
  caller.kind === "OPERATOR" &&
  `# The tenants, and the templates that a new
# one can start from.

query Tenants {
  tenants {
    nodes {
      slug
      name
      template
    }
  }
  templates {
    key
    description
  }
}`;

/** @type {Example} */
const newTenant = ({ caller }) =>
  caller.kind === "OPERATOR" &&
  `# Make a tenant. \`admin\` is the user id of
# its first admin.
#
${previewOnly}

mutation NewTenant {
  createTenant(
    input: {
      slug: "trial-${Date.now().toString(36)}"
      template: "blank"
      admin: "you"
    }
    dryRun: true
  ) {
    tenant {
      slug
      template
    }
  }
}`;

const inTenant = [
  whoAmI,
  myAccess,
  newPermission,
  newRole,
  takeAway,
  askAgain,
  live,
  giveBack,
  assign,
  whoAndWhy,
  roles,
  auditLog,
];
const inNoTenant = [whoAmI, tenants, newTenant];

/**
 * @param {Facts | undefined} facts Undefined when nobody is signed in.
 * @returns {string[]}
 */
export function examples(facts) {
  if (!facts) return [`${welcome}\n#\n# Sign in above, for examples about your own\n# tenant.\n\n${callerQuery}\n`];
  return (facts.caller.tenant ? inTenant : inNoTenant).flatMap((example) => {
    const text = example(facts);
    return text ? [`${text}\n`] : [];
  });
}
