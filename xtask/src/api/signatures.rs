//! The types of every public function, field and constant, in a form that survives a move.

use std::collections::BTreeSet;

use serde_json::{Value, json};

/// Each one's name, as in `Fleet::machines`, and its types.
pub(super) fn of(docs: &Value) -> BTreeSet<(String, String)> {
    let mut signatures = Signatures { docs, found: BTreeSet::new() };
    signatures.visit(&docs["root"], None);
    signatures.found
}

struct Signatures<'a> {
    docs: &'a Value,
    found: BTreeSet<(String, String)>,
}

impl Signatures<'_> {
    fn visit(&mut self, id: &Value, owner: Option<&str>) {
        let item = &self.docs["index"][id.to_string()];
        let Some((kind, inner)) = item["inner"].as_object().and_then(|it| it.iter().next()) else {
            return;
        };
        let name = owner.into_iter().chain(item["name"].as_str()).collect::<Vec<_>>().join("::");
        let types = match kind.as_str() {
            "use" => return self.visit(&inner["id"], None),
            "function" => {
                let inputs = inner["sig"]["inputs"].as_array().into_iter().flatten();
                let inputs: Vec<_> = inputs.map(|name_and_type| &name_and_type[1]).collect();
                json!([inputs, inner["sig"]["output"], inner["generics"]])
            }
            "struct_field" => inner.clone(),
            "constant" | "assoc_const" | "type_alias" => inner["type"].clone(),
            "impl" if !inner["blanket_impl"].is_null() || inner["is_synthetic"] == true => return,
            // A trait's arguments and associated types count too, as in `TryFrom<Job>`.
            "impl" if !inner["trait"].is_null() => {
                let items = inner["items"].as_array().into_iter().flatten();
                let items = items.map(|id| &self.docs["index"][id.to_string()]["inner"]);
                let associated: Vec<_> = items.filter_map(|it| it.get("assoc_type")).collect();
                json!([inner["trait"], inner["for"], associated])
            }
            _ => {
                let lists = ["/impls", "/items", "/variants", "/kind/tuple"];
                let lists = lists.into_iter().chain(["/kind/plain/fields", "/kind/struct/fields"]);
                for id in lists.filter_map(|list| inner.pointer(list)?.as_array()).flatten() {
                    self.visit(id, Some(name.as_str()).filter(|_| kind != "module"));
                }
                return;
            }
        };
        let owner = name.split("::").next().unwrap_or_default();
        let types = self.plain(&types, owner).to_string();
        // The compiler's mark on a derived `PartialEq` is no promise.
        if !types.contains("StructuralPartialEq") {
            self.found.insert((name, types));
        }
    }

    /// `types` with each type by its bare name, however the source spells it.
    fn plain(&self, types: &Value, owner: &str) -> Value {
        match types {
            Value::Array(values) => values.iter().map(|it| self.plain(it, owner)).collect(),
            _ if types["generic"] == "Self" => json!({ "resolved_path": [owner, null] }),
            _ if types["id"].is_number() => {
                let path = self.docs["paths"][types["id"].to_string()]["path"].as_array();
                json!([path.and_then(|path| path.last()), self.plain(&types["args"], owner)])
            }
            Value::Object(fields) => {
                fields.iter().map(|(key, it)| (key.clone(), self.plain(it, owner))).collect()
            }
            _ => types.clone(),
        }
    }
}
